package smsotp_test

import (
	"encoding/json"
	"errors"
	"testing"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/loginid"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/method/methodtest"
	"github.com/selfsame-id/selfsame/internal/method/smsotp"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/sms"
)

var numbers = map[string]string{"ada@example.com": "+46701234567", "grace@example.com": "+46701234568"}

func suite(order int) methodtest.Suite {
	return methodtest.Suite{
		Type: smsotp.Type,
		Enroll: func(app *apptest.App, email string) (*apptest.Browser, methodtest.Prover) {
			b := app.SignUp(email)
			b.EnrollSMS(numbers[email], order)
			return b, func(*apptest.Reply) apptest.JSON { return apptest.JSON{"code": app.LastMessage(numbers[email]).Code} }
		},
		Spoil: func(right apptest.JSON) apptest.JSON {
			return apptest.JSON{"code": apptest.OtherCode(right["code"].(string))}
		},
	}
}

func TestContractAsFirstStep(t *testing.T) {
	t.Parallel()
	methodtest.Run(t, suite(1))
}

func TestContractAsSecondStep(t *testing.T) {
	t.Parallel()
	second := suite(2)
	second.Begin = methodtest.AfterPassword
	methodtest.Run(t, second)
}

func TestItIsOffWithoutASender(t *testing.T) {
	t.Parallel()
	registry, err := method.NewRegistry([]method.Method{smsotp.New(sms.New(sms.Options{}), loginid.Normalizer{})}, nil)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := registry.Get(smsotp.Type); !fault.Has(err, fault.FeatureDisabled) {
		t.Errorf("got %v", err)
	}
}

// sentTo is a flow in which every code was sent to one number.
type sentTo string

func (s sentTo) Find(secret.Plain) ([]byte, bool) { return []byte(s), true }
func (s sentTo) States() [][]byte                 { return [][]byte{[]byte(s)} }

func TestACodeProvesOnlyTheNumberThatItWasSentTo(t *testing.T) {
	t.Parallel()
	for number, want := range map[sentTo]error{"+46701234567": nil, "+46701234568": method.ErrWrong, "": method.ErrWrong} {
		_, err := new(smsotp.Method).Verify(t.Context(), method.Attempt{
			Proof: json.RawMessage(`{"code": "123456"}`), Challenges: number, Strategies: []*ent.AuthStrategy{{Destination: "+46701234567"}},
		})
		if !errors.Is(err, want) {
			t.Errorf("a code sent to %q got %v", number, err)
		}
	}
}
