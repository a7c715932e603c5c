package e2e

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pquerna/otp/totp"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

const (
	questionsOn   = "RECOVERY_SECURITY_QUESTIONS=true"
	setQuestions  = `mutation($answers: [SecurityAnswerInput!]!) { setSecurityQuestions(answers: $answers) { user { securityQuestions { id } } } }`
	readQuestions = `{ me { securityQuestions { id question } } options { securityQuestions { id } } }`
)

// answersOf takes a question's id and its answer in turn.
func answersOf(pairs ...string) []apptest.JSON {
	answers := []apptest.JSON{}
	for pair := range slices.Chunk(pairs, 2) {
		answers = append(answers, apptest.JSON{"questionId": pair[0], "answer": pair[len(pair)-1]})
	}
	return answers
}

var adasAnswers = answersOf("first-toy", "Mr Buttons", "first-trip", "Großer Café")

func withAnswers(answers []apptest.JSON) apptest.JSON {
	return apptest.JSON{"type": "security-questions", "answers": answers}
}

func signUpWithAnswers(app *apptest.App) *apptest.Browser {
	return app.SignUp("ada@example.com", apptest.WithPassword(apptest.Password), withAnswers(adasAnswers))
}

func reachQuestions(b *apptest.Browser) string {
	return b.BeginRecovery("ada@example.com", "ada@example.com").WantNext("verify").Want("methods", []string{"security-questions"}).Flow()
}

func giveAnswers(b *apptest.Browser, flow string, answers []apptest.JSON) *apptest.Reply {
	return b.Post("recovery/verify/security-questions", apptest.JSON{"flow": flow, "answers": answers})
}

func TestRecoveryAsksSecurityQuestionsAfterItsCode(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, questionsOn)
	signUpWithAnswers(app)
	b := app.Browser()
	for _, name := range []string{"ada@example.com", "nobody@example.com"} {
		early := b.Post("recovery/identify", apptest.JSON{"identifier": name}).Want("methods", []string{"email-otp"}).Flow()
		b.Post("recovery/prepare/security-questions", apptest.JSON{"flow": early}).WantCode(fault.InvalidInput)
		giveAnswers(b, early, adasAnswers).WantCode(fault.InvalidInput)
	}

	flow := reachQuestions(b)
	b.Choose("recovery/reset", flow, apptest.WithPassword(recoveredPassword)).WantCode(fault.InvalidInput)
	b.Post("recovery/prepare/security-questions", apptest.JSON{"flow": flow}).Want("challenge.questions", []apptest.JSON{
		{"id": "first-toy", "question": "What did you call your favourite toy as a child?"},
		{"id": "first-trip", "question": "Where did you go on your first trip without your family?"},
	})
	reset := giveAnswers(b, flow, answersOf("first-trip", " GROSSER \t cafe\u0301", "first-toy", "Ｍr\u00a0buttons")).WantNext("reset").Flow()
	giveAnswers(b, flow, adasAnswers).WantCode(fault.FlowExpired)
	b.Choose("recovery/reset", reset, apptest.WithPassword(recoveredPassword)).WantComplete()

	b.GraphQL(`{ session { methods amr } }`).WantOK().
		Want("data.session.methods", []string{"EMAIL_OTP", "SECURITY_QUESTIONS"}).Want("data.session.amr", []string{"otp", "kba"})
	for table, rows := range app.Dump() {
		if strings.Contains(strings.ToLower(rows), "mr buttons") {
			t.Errorf("%s holds an answer", table)
		}
	}
}

func TestARecoveryLinkLeadsToTheQuestionsToo(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, questionsOn)
	b := signUpWithAnswers(app)
	b.Post("recovery/identify", apptest.JSON{"identifier": b.Email}).WantNext("verify")
	flow := b.Post("recovery/verify", apptest.JSON{"token": app.LastMessage(b.Email).Token}).WantNext("verify").Flow()

	codes := apptest.Race(4, func(int) *apptest.Reply { return giveAnswers(app.Browser(), flow, adasAnswers) })

	if codes[""] != 1 || codes[fault.FlowExpired] != 3 {
		t.Errorf("want one success and the rest expired, got %v", codes)
	}
}

func TestAnswersAndASecondStepDoNotStandInForEachOther(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, questionsOn)
	ada, b := signUpWithAnswers(app), app.Browser()
	enrollment := ada.GraphQL(`mutation { enrollTOTP { enrollmentId secret } }`).WantOK()
	code := func() string {
		app.Clock.Advance(time.Minute)
		code, err := totp.GenerateCode(enrollment.Text("data.enrollTOTP.secret"), app.Store.Now())
		if err != nil {
			t.Fatal(err)
		}
		return code
	}
	ada.GraphQL(`mutation($id: ID!, $proof: JSON!) { confirmEnrollment(enrollmentId: $id, proof: $proof) { user { id } } }`,
		apptest.JSON{"id": enrollment.Text("data.enrollTOTP.enrollmentId"), "proof": apptest.JSON{"code": code()}}).WantOK()
	begin := func() string {
		return b.BeginRecovery(ada.Email, ada.Email).Want("methods", []string{"totp", "security-questions"}).Flow()
	}

	flow := giveAnswers(b, begin(), adasAnswers).WantNext("verify").Want("methods", []string{"totp"}).Flow()
	b.Post("recovery/verify/totp", apptest.JSON{"flow": flow, "code": code()}).WantNext("reset")

	flow = b.Post("recovery/verify/totp", apptest.JSON{"flow": begin(), "code": code()}).WantNext("verify").Want("methods", []string{"security-questions"}).Flow()
	giveAnswers(b, flow, adasAnswers).WantNext("reset")
}

func TestEveryAnswerMustBeRightWithinFiveTries(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, questionsOn)
	ada, b := signUpWithAnswers(app), app.Browser()
	graces := answersOf("first-toy", "Moth", "first-trip", "Harvard")
	app.SignUp("grace@example.com", apptest.WithPassword(apptest.Password), withAnswers(graces))
	giveAnswers(b, reachQuestions(b), answersOf("first-toy", "Mr Buttons", "first-toy", "Mr Buttons")).WantCode(fault.InvalidInput)
	flow := reachQuestions(b)

	for _, wrong := range [][]apptest.JSON{
		answersOf("first-toy", "Mr Buttons", "first-trip", "Paris"),
		answersOf("first-toy", "Teddy", "first-trip", "Großer Café"),
		adasAnswers[:1],
		answersOf("first-toy", "Mr Buttons", "first-film", "Großer Café"),
		graces,
	} {
		giveAnswers(b, flow, wrong).WantCode(fault.InvalidCredentials).WantField("").Want("detail", "That is not right. Check it and try again.")
	}

	giveAnswers(b, flow, adasAnswers).WantCode(fault.FlowExpired)
	ada.WantSignedIn()
	giveAnswers(b, reachQuestions(b), adasAnswers).WantNext("reset")
}

func TestSecurityQuestionsAreNoWayIn(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, questionsOn)
	b := app.Browser()
	flow := b.VerifiedSignUp("ada@example.com")
	b.Choose("signup/create", flow, withAnswers(adasAnswers)).WantCode(fault.InvalidInput).WantField("methods")
	asStep := apptest.JSON{"type": "security-questions", "order": 2, "answers": adasAnswers}
	b.Choose("signup/create", flow, apptest.WithPassword(apptest.Password), asStep).WantCode(fault.InvalidInput).WantField("methods[1].order")
	b.Choose("signup/create", flow, apptest.WithPassword(apptest.Password), withAnswers(adasAnswers)).WantComplete()

	giveAnswers(b, b.Identify(b.Email, ""), adasAnswers).WantCode(fault.InvalidInput)
	giveAnswers(b, b.Post("signin/reauthenticate", nil).Want("methods", []string{"password"}).Flow(), adasAnswers).WantCode(fault.InvalidInput)
	b.SignIn(b.Email, apptest.Password).WantComplete()
	b.GraphQL(`{ me { authStrategies { type } } }`).Want("data.me.authStrategies.#.type", []string{"PASSWORD"})

	b.GraphQL(`mutation { addEmailOTP(order: 2) { user { id } } }`).WantOK()
	giveAnswers(b, b.SignIn(b.Email, apptest.Password).Want("methods", []string{"email-otp"}).Flow(), adasAnswers).WantCode(fault.InvalidInput)
}

func TestSettingSecurityQuestions(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, questionsOn)
	ada, b := signUpWithAnswers(app), app.Browser()
	set := func(answers []apptest.JSON) *apptest.Reply {
		return ada.GraphQL(setQuestions, apptest.JSON{"answers": answers})
	}
	for field, answers := range map[string][]apptest.JSON{
		"answers":               answersOf("a", "1", "b", "2", "c", "3", "d", "4", "e", "5", "f", "6"),
		"answers[0].questionId": answersOf("unknown", "x"),
		"answers[1].questionId": answersOf("first-toy", "x", "first-toy", "y"),
		"answers[0].answer":     answersOf("first-toy", " \u3000"),
		"answers[1].answer":     answersOf("first-toy", "x", "first-film", " X"),
		"answers[2].answer":     answersOf("first-toy", "x", "first-film", "y", "first-dish", strings.Repeat("é", 257)),
	} {
		set(answers).WantCode(fault.InvalidInput).WantField(field)
	}
	pending := reachQuestions(b)

	set(answersOf("first-film", "Metropolis")).WantOK().Want("data.setSecurityQuestions.user.securityQuestions.#.id", []string{"first-film"})

	if subject := app.LastMessage(ada.Email).Subject; !strings.HasPrefix(subject, "Security questions were set") {
		t.Errorf("the owner was told %q", subject)
	}
	giveAnswers(b, pending, adasAnswers).WantCode(fault.FlowExpired)
	giveAnswers(b, reachQuestions(b), adasAnswers).WantCode(fault.InvalidCredentials)
	set(answersOf()).WantOK().Want("data.setSecurityQuestions.user.securityQuestions", []string{})
	b.BeginRecovery(ada.Email, ada.Email).WantNext("reset")
}

func TestADroppedQuestionIsStillAsked(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, questionsOn)
	ada := signUpWithAnswers(app)

	app.Restart(questionsOn, `RECOVERY_QUESTIONS=[{id: ship, question: "Which was your first ship?"}]`, "PASSWORD_ARGON2_PASSES=3")

	ada.GraphQL(readQuestions).Want("data.options.securityQuestions.#.id", []string{"ship"}).
		Want("data.me.securityQuestions.0.question", "What did you call your favourite toy as a child?")
	ada.GraphQL(setQuestions, apptest.JSON{"answers": adasAnswers}).WantCode(fault.InvalidInput)
	giveAnswers(ada, reachQuestions(ada), adasAnswers).WantNext("reset")
	if upgraded := strings.Count(app.Dump()["auth_strategies"], ",t=3,"); upgraded != 2 {
		t.Errorf("want both answers hashed anew at the new cost, got %d", upgraded)
	}
	giveAnswers(ada, reachQuestions(ada), adasAnswers).WantNext("reset")
}

func TestSecurityQuestionsAreOffUnlessTurnedOn(t *testing.T) {
	t.Parallel()
	grace := apptest.New(t).SignUp("grace@example.com")
	grace.Get("/api/config").Want("securityQuestions", []string{})
	grace.GraphQL(setQuestions, apptest.JSON{"answers": adasAnswers}).WantCode(fault.FeatureDisabled)

	app := apptest.New(t, questionsOn)
	ada := signUpWithAnswers(app)
	app.Restart("RECOVERY_SECURITY_QUESTIONS=false")

	ada.GraphQL(readQuestions).WantOK().Want("data.me.securityQuestions", []string{})
	ada.GraphQL(`mutation { exportAccount { data } }`).Want("data.exportAccount.data.securityQuestions.#.id", []string{"first-toy", "first-trip"})
	ada.BeginRecovery(ada.Email, ada.Email).WantNext("reset")
}
