package e2e

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

func wantCodesLeft(b *apptest.Browser, left int) {
	b.GraphQL(`{ me { recoveryCodesLeft } }`).WantOK().Want("data.me.recoveryCodesLeft", left)
}

func TestEachRecoveryCodeWorksOnceHoweverItIsTyped(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")
	ada.EnrollTOTP()
	wantCodesLeft(ada, 0)
	codes := ada.GenerateRecoveryCodes()
	if len(slices.Compact(slices.Sorted(slices.Values(codes)))) != 10 || !regexp.MustCompile(`^\w{4}-\w{4}-\w{4}-\w{4}$`).MatchString(codes[0]) {
		t.Fatalf("got %v", codes)
	}

	for i, code := range codes {
		wantCodesLeft(ada, 10-i)
		signInWithSecondCode(app, "recovery-code", strings.NewReplacer("-", " ", "0", "O", "1", "l").Replace(strings.ToUpper(code))).WantComplete()
		signInWithSecondCode(app, "recovery-code", code).WantCode(fault.InvalidCredentials)
	}

	wantCodesLeft(ada, 0)
}

func TestNewRecoveryCodesEndTheOld(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")
	ada.EnrollTOTP()

	old, fresh := ada.GenerateRecoveryCodes(), ada.GenerateRecoveryCodes()

	signInWithSecondCode(app, "recovery-code", old[0]).WantCode(fault.InvalidCredentials)
	signInWithSecondCode(app, "recovery-code", fresh[0]).WantComplete()
	wantCodesLeft(ada, 9)
}

func TestRecoveryCodesAreNoFirstStepAndRequireNoSecond(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	codes, b := app.SignUp("ada@example.com").GenerateRecoveryCodes(), app.Browser()

	b.ProveCode("signin", "recovery-code", b.Identify("ada@example.com", ""), codes[0]).WantCode(fault.InvalidInput)
	b.SignIn("ada@example.com", apptest.Password).WantComplete()

	wantCodesLeft(b, 10)
}
