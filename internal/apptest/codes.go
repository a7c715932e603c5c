package apptest

import (
	"time"

	"github.com/pquerna/otp/totp"
)

// TOTPStep is how long an authenticator app shows one code.
const TOTPStep = 30 * time.Second

// Authenticator is an app that has scanned a seed.
type Authenticator struct {
	// Secret is the seed, in Base32.
	Secret string

	app  *App
	last time.Time
}

// Authenticator returns an app that holds a seed.
func (a *App) Authenticator(secret string) *Authenticator {
	return &Authenticator{Secret: secret, app: a}
}

// CodeAt is what the app shows at a time.
func (a *Authenticator) CodeAt(at time.Time) string {
	a.app.t.Helper()
	code, err := totp.GenerateCode(a.Secret, at)
	if err != nil {
		a.app.t.Fatal(err)
	}
	return code
}

// Code returns a code that is newer than the last, and moves the clock a step where that takes it.
func (a *Authenticator) Code() string {
	a.app.t.Helper()
	now := a.app.Clock.Now().Truncate(TOTPStep)
	if a.last.After(now) {
		a.app.Clock.Advance(a.last.Sub(now))
	}
	if a.last = a.last.Add(TOTPStep); a.last.Before(now) {
		a.last = now
	}
	return a.CodeAt(a.last)
}

// PrepareTOTP scans a seed in a flow that waits for a list of methods, and returns
// the entry for that list. family is signup, signin or recovery.
func (b *Browser) PrepareTOTP(family, flow string) (*Authenticator, JSON) {
	b.App.t.Helper()
	phone := b.App.Authenticator(b.Post(family+"/prepare/totp", JSON{"flow": flow}).WantOK().Text("challenge.secret"))
	return phone, JSON{"type": "totp", "code": phone.Code()}
}

// PrepareSMS is PrepareTOTP for a number in E.164 form.
func (b *Browser) PrepareSMS(family, flow, number string, order int) JSON {
	b.App.t.Helper()
	b.Post(family+"/prepare/sms-otp", JSON{"flow": flow, "phoneNumber": number}).WantOK()
	return JSON{"type": "sms-otp", "order": order, "code": b.App.LastMessage(number).Code}
}

// BeginTOTP scans a seed, and leaves its enrollment unconfirmed.
func (b *Browser) BeginTOTP() (enrollmentID string, phone *Authenticator) {
	b.App.t.Helper()
	reply := b.GraphQL(`mutation { enrollTOTP { enrollmentId secret } }`).WantOK()
	return reply.Text("data.enrollTOTP.enrollmentId"), b.App.Authenticator(reply.Text("data.enrollTOTP.secret"))
}

// BeginSMS asks for the code that enrolls a number.
func (b *Browser) BeginSMS(number string, order int) *Reply {
	b.App.t.Helper()
	return b.GraphQL(`mutation($number: String!, $order: Int) { enrollSMSOTP(phoneNumber: $number, order: $order) { enrollmentId } }`,
		JSON{"number": number, "order": order})
}

// ConfirmCode tries to finish an enrollment with a code.
func (b *Browser) ConfirmCode(enrollmentID, code string) *Reply {
	b.App.t.Helper()
	return b.GraphQL(`mutation($id: ID!, $proof: JSON!) { confirmEnrollment(enrollmentId: $id, proof: $proof) { user { id } } }`,
		JSON{"id": enrollmentID, "proof": JSON{"code": code}})
}

// EnrollTOTP gives the browser's person an authenticator app.
func (b *Browser) EnrollTOTP() *Authenticator {
	b.App.t.Helper()
	id, phone := b.BeginTOTP()
	b.ConfirmCode(id, phone.Code()).WantOK()
	return phone
}

// EnrollSMS gives them codes to a number in E.164 form, for a step.
func (b *Browser) EnrollSMS(number string, order int) {
	b.App.t.Helper()
	id := b.BeginSMS(number, order).WantOK().Text("data.enrollSMSOTP.enrollmentId")
	b.ConfirmCode(id, b.App.LastMessage(number).Code).WantOK()
}

// GenerateRecoveryCodes gives them a new set.
func (b *Browser) GenerateRecoveryCodes() []string {
	b.App.t.Helper()
	var codes []string
	for _, code := range b.GraphQL(`mutation { generateRecoveryCodes { codes } }`).WantOK().Get("data.generateRecoveryCodes.codes").Array() {
		codes = append(codes, code.String())
	}
	return codes
}

// AskForText has a code texted within a flow, and reads it from the inbox. family is signin or recovery.
func (b *Browser) AskForText(family, flow, number string) string {
	b.App.t.Helper()
	b.Post(family+"/prepare/sms-otp", JSON{"flow": flow}).WantNext("verify")
	return b.App.LastMessage(number).Code
}

// ProveCode tries the code of a method in a flow. family is signin or recovery.
func (b *Browser) ProveCode(family, method, flow, code string) *Reply {
	b.App.t.Helper()
	return b.Post(family+"/verify/"+method, JSON{"flow": flow, "code": code})
}
