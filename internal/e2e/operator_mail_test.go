package e2e

import (
	"strings"
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
)

func TestMailAboutAnOperatorsChangeSaysSoAndHidesTheirAddress(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")
	ada.EnrollTOTP()

	app.Operator().Admin(`mutation($id: ID!) { resetSecondFactor(id: $id) { __typename } }`, apptest.JSON{"id": ada.UserID}).WantOK()

	if text := app.LastMessage(ada.Email).Text; !strings.Contains(text, "people who run") || strings.Contains(text, "127.0.0.1") {
		t.Error(text)
	}
}
