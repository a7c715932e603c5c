package e2e

import (
	"slices"
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/method/did/didtest"
	"github.com/selfsame-id/selfsame/internal/method/oauth/oauthtest"
	"github.com/selfsame-id/selfsame/internal/method/webauthn/webauthntest"
)

// wayIn passes a first step.
type wayIn struct {
	name, method, channel string
	// family is signin or recovery.
	family string
	// whole ways are two factors by themselves.
	whole bool
	pass  func(*apptest.Browser) *apptest.Reply
}

// everyWayIn gives a new person all of them.
func everyWayIn(app *apptest.App, idp *oauthtest.Provider, mint tokenMint) (*apptest.Browser, []wayIn) {
	const email = "ada@example.com"
	ada := app.SignUp(email, apptest.WithPassword(apptest.Password), apptest.WithMethod("email-otp", 1), apptest.WithMethod("magic-link", 1))
	subject, key, passkey, device := oauthtest.Verified(email), didtest.Ed25519(), webauthntest.Passkey(app), ada.RegisterMobileDevice("Phone")
	idp.Link(ada, subject).WantOK()
	linkDID(ada, key.DIDKey(), key).WantOK()
	passkey.Enroll(ada, "Laptop", 1).WantOK()
	ada.EnrollSMS(adasPhone, 1)
	ada.SetPasswordKind("web", changedPassword).WantOK()
	ada.SetPasswordKind("pin", apptest.PIN).WantOK()
	type b = *apptest.Browser
	type reply = *apptest.Reply
	return ada, []wayIn{
		{"password", "password", "", "signin", false, func(b b) reply { return b.SignIn(email, apptest.Password) }},
		{"web password", "password", "", "signin", false, func(b b) reply { return b.SignInWithKind(email, "web", changedPassword, nil) }},
		{"email code", "email-otp", "mailbox", "signin", false, func(b b) reply { return b.EnterCode(b.AskForCode(email)) }},
		{"magic link", "magic-link", "mailbox", "signin", false, func(b b) reply { return b.SpendLink(b.AskForLink(email)) }},
		{"SMS code", "sms-otp", "phone", "signin", false, func(b b) reply {
			flow := b.Identify(email, "")
			return b.ProveCode("signin", "sms-otp", flow, b.AskForText("signin", flow, adasPhone))
		}},
		{"provider", "oauth", "", "signin", false, func(b b) reply { return idp.SignIn(b, subject) }},
		{"custom token", "custom-token", "", "signin", false, func(b b) reply { return sendCustomToken(b, mint.sign(nil)) }},
		{"DID", "did", "", "signin", false, func(b b) reply { return signInByDID(b, key.DIDKey(), key) }},
		{"passkey", "webauthn", "", "signin", true, passkey.SignIn},
		{"PIN", "password", "", "signin", true, func(b b) reply { return b.SignInWithKind(email, "pin", apptest.PIN, device) }},
		{"recovery code by mail", "email-otp", "mailbox", "recovery", false, func(b b) reply { return b.BeginRecovery(email, email) }},
		{"recovery link", "email-otp", "mailbox", "recovery", false, func(b b) reply {
			b.Post("recovery/identify", apptest.JSON{"identifier": email}).WantOK()
			return b.Post("recovery/verify", apptest.JSON{"token": app.LastMessage(email).Token})
		}},
	}
}

type secondProof func(b *apptest.Browser, family, flow string) *apptest.Reply

// secondSteps each set a method up, and return its proof. A backup also adds an app, so that a step is owed.
var secondSteps = []struct {
	method, channel string
	enroll          func(ada *apptest.Browser) secondProof
}{
	{"email-otp", "mailbox", func(ada *apptest.Browser) secondProof {
		ada.GraphQL(`mutation { addEmailOTP(order: 2) { __typename } }`).WantOK()
		return func(b *apptest.Browser, _, flow string) *apptest.Reply {
			return b.EnterCode(flow, b.AskForNextCode(flow, ada.Email))
		}
	}},
	{"sms-otp", "phone", func(ada *apptest.Browser) secondProof {
		ada.EnrollSMS(adasPhone, 2)
		return func(b *apptest.Browser, family, flow string) *apptest.Reply {
			return b.ProveCode(family, "sms-otp", flow, b.AskForText(family, flow, adasPhone))
		}
	}},
	{"totp", "app", func(ada *apptest.Browser) secondProof {
		phone := ada.EnrollTOTP()
		return func(b *apptest.Browser, family, flow string) *apptest.Reply {
			return b.ProveCode(family, "totp", flow, phone.Code())
		}
	}},
	{"webauthn", "key", func(ada *apptest.Browser) secondProof {
		key := webauthntest.U2F(ada.App)
		key.Enroll(ada, "Key", 2).WantOK()
		return key.Pass
	}},
	{"recovery-code", "paper", func(ada *apptest.Browser) secondProof {
		ada.EnrollTOTP()
		codes := ada.GenerateRecoveryCodes()
		return func(b *apptest.Browser, family, flow string) *apptest.Reply {
			code := codes[0]
			codes = codes[1:]
			return b.ProveCode(family, "recovery-code", flow, code)
		}
	}},
	{"device", "device", func(ada *apptest.Browser) secondProof {
		ada.EnrollTOTP()
		device := ada.RegisterMobileDevice("Tablet")
		return func(b *apptest.Browser, family, flow string) *apptest.Reply {
			return b.Post(family+"/verify/device", apptest.JSON{"flow": flow, "id": device["id"], "token": device["token"]})
		}
	}},
}

func TestNoWayInYieldsASessionBeforeItsSecondStep(t *testing.T) {
	t.Parallel()
	for _, second := range secondSteps {
		t.Run(second.method, func(t *testing.T) {
			t.Parallel()
			idp := oauthtest.Start(t)
			mint := newTokenMint(t)
			app := mint.app
			app.Restart(idp.Setting(), "CUSTOM_TOKEN_AUTO_LINK=true", "SESSION_ACCESS_TOKEN_LIFETIME=1h")
			ada, ways := everyWayIn(app, idp, mint)
			prove := second.enroll(ada)
			sessions := func() int64 {
				return ada.GraphQL(`{ me { sessions { id } } }`).WantOK().Get("data.me.sessions.#").Int()
			}

			for _, way := range ways {
				t.Log(way.name)
				b, before := app.Browser(), sessions()
				first := way.pass(b)
				if way.whole {
					first.WantComplete()
					wantMFA(t, b, way.method)
					continue
				}
				switch {
				case way.channel != second.channel:
					flow := first.WantNext("verify").Flow()
					wantNoShortcut(b, flow)
					if sessions() != before {
						t.Fatal("the first step made a session")
					}
					if passed := prove(b, way.family, flow); way.family == "recovery" {
						passed.WantNext("reset")
					} else {
						passed.WantComplete()
						wantMFA(t, b, way.method, second.method)
						before++
					}
				case way.family == "recovery":
					first.WantNext("reset") // The mailbox is all that the second step would prove.
				default:
					// One channel cannot pass both steps, which leaves the mobile device.
					first.WantNext("verify").Want("methods", []string{"device"})
				}
				if sessions() != before {
					t.Fatal("a session was made early")
				}
			}
		})
	}
}

// wantNoShortcut tries every call that would skip an owed step.
func wantNoShortcut(b *apptest.Browser, flow string) {
	for route, body := range map[string]apptest.JSON{
		"signin/enroll":          {"methods": []apptest.JSON{apptest.WithMethod("email-otp", 2)}},
		"recovery/reset":         {"methods": []apptest.JSON{apptest.WithPassword(changedPassword)}},
		"signup/create":          {"methods": []apptest.JSON{apptest.WithPassword(changedPassword)}},
		"signin/set-password":    {"password": changedPassword},
		"signin/verify/password": {"password": apptest.Password},
	} {
		body["flow"] = flow
		if reply := b.Post(route, body); reply.Code() != fault.FlowExpired {
			reply.WantCode(fault.InvalidInput)
		}
	}
	b.WantSignedOut()
}

func wantMFA(t *testing.T, b *apptest.Browser, methods ...string) {
	t.Helper()
	info := b.Get("/api/userinfo").WantOK().Want("amr.@reverse.0", "mfa")
	if slices.Equal(methods, []string{"password"}) {
		methods = append(methods, "device")
	}
	info.Want("methods", methods)
}
