package did_test

import (
	"strings"
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/method/did"
	"github.com/selfsame-id/selfsame/internal/method/did/didtest"
	"github.com/selfsame-id/selfsame/internal/method/methodtest"
)

func TestContract(t *testing.T) {
	t.Parallel()
	keys := map[string]didtest.Key{"ada@example.com": didtest.Ed25519(), "grace@example.com": didtest.P256()}
	methodtest.Run(t, methodtest.Suite{
		Type:           did.Type,
		Begin:          func(b *apptest.Browser, _ string) string { return b.Identify("", "did") },
		PreparationFor: func(email string) apptest.JSON { return apptest.JSON{"did": keys[email].DIDKey()} },
		Enroll: func(app *apptest.App, email string) (*apptest.Browser, methodtest.Prover) {
			b, key := app.SignUp(email), keys[email]
			begun := b.GraphQL(`mutation($did: String!) { linkDID(did: $did) { enrollmentId challenge } }`, apptest.JSON{"did": key.DIDKey()}).WantOK()
			b.GraphQL(`mutation($id: ID!, $proof: JSON!) { confirmEnrollment(enrollmentId: $id, proof: $proof) { user { id } } }`, apptest.JSON{
				"id": begun.Text("data.linkDID.enrollmentId"), "proof": apptest.JSON{"jws": key.Sign(begun.Get("data.linkDID.challenge").Value())},
			}).WantOK()
			return b, func(prepared *apptest.Reply) apptest.JSON {
				return apptest.JSON{"jws": key.Sign(prepared.Get("challenge").Value())}
			}
		},
		Spoil: func(right apptest.JSON) apptest.JSON {
			jws, other := right["jws"].(string), keys["ada@example.com"].Sign("something else")
			return apptest.JSON{"jws": jws[:strings.LastIndex(jws, ".")] + other[strings.LastIndex(other, "."):]}
		},
	})
}
