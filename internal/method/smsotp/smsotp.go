// Package smsotp proves control of a phone number by a texted code.
package smsotp

import (
	"context"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/loginid"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/sms"
)

// Type names the method.
const Type method.Type = "sms-otp"

// Invitation names the number to enroll.
type Invitation struct {
	PhoneNumber string `json:"phoneNumber" doc:"The number to enroll. It needs a country code unless it is in defaultRegion."`
}

// Method is the SMS code.
type Method struct {
	sender  *sms.Sender
	numbers loginid.Normalizer
}

// New returns the method, which is off where messages have nowhere to go.
func New(sender *sms.Sender, numbers loginid.Normalizer) method.Method {
	if !sender.Enabled() {
		return method.Off(Type)
	}
	return &Method{sender: sender, numbers: numbers}
}

// Spec describes the method.
func (*Method) Spec() method.Spec {
	return method.Spec{
		Type:       Type,
		Summary:    "a code by text message",
		AMR:        "sms",
		Channel:    "phone",
		Steps:      []int{2, 1},
		Guard:      method.Tries,
		Proof:      method.CodeProof{},
		Invitation: Invitation{},
		Enrollment: method.CodeProof{},
	}
}

// Invite texts a code to the number that someone wants to use.
func (m *Method) Invite(_ context.Context, p method.Preparation) (method.Challenge, error) {
	invitation, err := method.Decode[Invitation](p.Body)
	if err != nil {
		return method.Challenge{}, err
	}
	number, err := m.numbers.Parse(loginid.Phone, invitation.PhoneNumber)
	if err == nil {
		err = m.sender.Check(number.Normalized)
	}
	if err != nil {
		return method.Challenge{}, fault.At(err, "phoneNumber")
	}
	return m.challenge(p.Person.ID, number.Normalized), nil
}

// Enroll takes the number that the given code was sent to.
func (*Method) Enroll(_ context.Context, e method.Enrollment) (method.Strategy, error) {
	code, err := method.DecodeCode(e.Body)
	if err != nil {
		return method.Strategy{}, err
	}
	number, ok := e.Challenges.Find(code)
	if !ok || len(number) == 0 {
		return method.Strategy{}, method.ErrWrong
	}
	return method.Strategy{Destination: string(number)}, nil
}

// Prepare texts a code to the person's number, or makes a decoy. So it does for a
// country that is no longer allowed, since a refusal would show that there is an account.
func (m *Method) Prepare(_ context.Context, p method.Preparation) (method.Challenge, error) {
	if len(p.Strategies) == 0 || m.sender.Check(p.Strategies[0].Destination) != nil {
		return m.challenge(uuid.Nil, ""), nil
	}
	return m.challenge(p.Person.ID, p.Strategies[0].Destination), nil
}

// challenge keeps the number with the code, which proves that number and no other.
func (m *Method) challenge(owner uuid.UUID, number string) method.Challenge {
	message := sms.Message{To: number, Owner: owner, Code: secret.NewCode(), Lifetime: method.CodeLifetime}
	return method.Challenge{
		Secret:   message.Code,
		Lifetime: message.Lifetime,
		State:    []byte(number),
		Send:     method.BySMS(m.sender, message),
		Texts:    true,
		Phone:    number,
	}
}

// Verify checks a code, and that its number is still the person's.
func (*Method) Verify(_ context.Context, attempt method.Attempt) (method.Result, error) {
	code, err := method.DecodeCode(attempt.Proof)
	if err != nil {
		return method.Result{}, err
	}
	number, _ := attempt.Challenges.Find(code) // A wrong code has no number, as a decoy's has none.
	for _, strategy := range attempt.Strategies {
		if len(number) > 0 && strategy.Destination == string(number) {
			return method.Result{Strategy: strategy}, nil
		}
	}
	return method.Result{}, method.ErrWrong
}
