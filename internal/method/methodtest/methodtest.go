// Package methodtest is the suite that every method passes, through the real
// server. A method's test says how to enroll and how to make a proof.
package methodtest

import (
	"maps"
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/method"
)

// Prover makes a right proof, without flow, as one person would. It is given
// the answer to prepare, which holds the challenge if there is one.
type Prover func(prepared *apptest.Reply) apptest.JSON

// Suite describes one method at one step.
type Suite struct {
	Type method.Type
	// Settings are added to the server's.
	Settings []string
	// Enroll makes an account that uses the method, and returns its signed-in
	// browser and its prover. Each account must get secrets of its own.
	Enroll func(app *apptest.App, email string) (*apptest.Browser, Prover)
	// Begin returns a flow that waits for the method. The default is ByIdentifier.
	Begin func(b *apptest.Browser, email string) (flow string)
	// Preparation is what prepare takes beside flow.
	Preparation apptest.JSON
	// PreparationFor takes its place where it differs from person to person.
	PreparationFor func(email string) apptest.JSON
	// Spoil turns a right proof into a well-formed wrong one.
	Spoil func(right apptest.JSON) apptest.JSON

	// Reusable proofs, such as passwords, hold in more than one flow.
	Reusable bool
	// NamesPerson is for a proof that itself says whose it is, as a passkey's
	// does. Another person's may then sign that person in.
	NamesPerson bool
	// Link is for a proof that is sent without flow, and so names its person too.
	Link bool
}

// ByIdentifier is the Begin of a first step that follows a typed name.
func ByIdentifier(b *apptest.Browser, email string) string { return b.Identify(email, "") }

// AfterPassword is the Begin of a second step, for accounts that have apptest.Password.
func AfterPassword(b *apptest.Browser, email string) string {
	return b.SignIn(email, apptest.Password).WantNext("verify").Flow()
}

// Run runs the suite.
func Run(t *testing.T, suite Suite) {
	t.Helper()
	if suite.Begin == nil {
		suite.Begin = ByIdentifier
	}
	for name, check := range map[string]func(*testing.T, world){
		"a good proof signs in":                      goodProof,
		"a wrong proof does not":                     wrongProof,
		"a malformed proof is refused by field":      malformedProof,
		"another person's proof does not open mine":  othersProof,
		"a proof cannot be replayed":                 replay,
		"one of many parallel proofs wins":           race,
		"only a good proof shows a disabled account": disabled,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			check(t, world{Suite: suite, app: apptest.New(t, suite.Settings...)})
		})
	}
}

// world is a suite on one server.
type world struct {
	Suite
	app *apptest.App
}

type person struct {
	id, email string
	prove     Prover
}

func (w world) enroll(email string) person {
	b, prove := w.Enroll(w.app, email)
	return person{id: b.UserID, email: email, prove: prove}
}

// attempt is a prepared flow in a new browser, and the right proof for it.
type attempt struct {
	*apptest.Browser
	suite Suite
	flow  string
	right apptest.JSON
}

func (w world) attempt(p person) attempt {
	b := w.app.Browser()
	preparation := w.Preparation
	if w.PreparationFor != nil {
		preparation = w.PreparationFor(p.email)
	}
	body := with(preparation, "flow", w.Begin(b, p.email))
	prepared := b.Post("signin/prepare/"+string(w.Type), body).WantNext("verify")
	return attempt{Browser: b, suite: w.Suite, flow: prepared.Flow(), right: p.prove(prepared)}
}

func (a attempt) send(proof apptest.JSON) *apptest.Reply {
	if !a.suite.Link {
		proof = with(proof, "flow", a.flow)
	}
	return a.Post("signin/verify/"+string(a.suite.Type), proof)
}

// refusal answers a proof that does not hold. A wrong link finds no flow at all.
func (s Suite) refusal() fault.Code {
	if s.Link {
		return fault.FlowExpired
	}
	return fault.InvalidCredentials
}

func with(body apptest.JSON, field string, value any) apptest.JSON {
	changed := apptest.JSON{}
	maps.Copy(changed, body)
	changed[field] = value
	return changed
}
