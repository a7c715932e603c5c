package e2e

import (
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/method/did/didtest"
)

func beginDIDLink(b *apptest.Browser, did string) *apptest.Reply {
	return b.GraphQL(`mutation($did: String!) { linkDID(did: $did) { enrollmentId challenge } }`, apptest.JSON{"did": did})
}

func confirmDIDLink(b *apptest.Browser, begun *apptest.Reply, key didtest.Key) *apptest.Reply {
	return b.GraphQL(`mutation($id: ID!, $proof: JSON!) {
		confirmEnrollment(enrollmentId: $id, proof: $proof) { user { identifiers { id claims ... on DIDIdentifier { did } } } }
	}`, apptest.JSON{
		"id": begun.WantOK().Text("data.linkDID.enrollmentId"), "proof": apptest.JSON{"jws": key.Sign(begun.Get("data.linkDID.challenge").Value())},
	})
}

func linkDID(b *apptest.Browser, did string, key didtest.Key) *apptest.Reply {
	return confirmDIDLink(b, beginDIDLink(b, did), key)
}

func prepareDID(b *apptest.Browser, flow, did string) *apptest.Reply {
	return b.Post("signin/prepare/did", apptest.JSON{"flow": flow, "did": did})
}

func answerDID(b *apptest.Browser, prepared *apptest.Reply, key didtest.Key) *apptest.Reply {
	return b.Post("signin/verify/did", apptest.JSON{"flow": prepared.WantNext("verify").Flow(), "jws": key.Sign(prepared.Get("challenge").Value())})
}

func signInByDID(b *apptest.Browser, did string, key didtest.Key) *apptest.Reply {
	return answerDID(b, prepareDID(b, b.Identify("", "did"), did), key)
}

func TestADIDSignsInOnlyWhileItIsLinked(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, ed, p256 := app.SignUp("ada@example.com"), didtest.Ed25519(), didtest.P256()
	for did, key := range map[string]didtest.Key{ed.DIDKey(): ed, ed.DIDJWK(): ed, p256.DIDKey(): p256, p256.DIDJWK(): p256} {
		b, mails := app.Browser(), len(app.Inbox(ada.Email))
		signInByDID(b, did, key).WantCode(fault.InvalidCredentials)

		const linked = "data.confirmEnrollment.user.identifiers.1."
		id := linkDID(ada, did, key).WantOK().Want(linked+"did", did).Want(linked+"claims", apptest.JSON{}).Text(linked + "id")

		if len(app.Inbox(ada.Email)) != mails+1 {
			t.Error("the owner was not told")
		}
		signInByDID(b, did, key).WantComplete().Want("user.id", ada.UserID)
		b.Get("/api/userinfo").Want("amr", []string{"swk"})
		ada.GraphQL(`mutation($id: ID!) { unlinkIdentifier(id: $id) { user { id } } }`, apptest.JSON{"id": id}).WantOK()
		signInByDID(app.Browser(), did, key).WantCode(fault.InvalidCredentials)
	}
}

func TestLinkingADIDNeedsItsKeyAndTheSessionThatBegan(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, grace, key := app.SignUp("ada@example.com"), app.SignUp("grace@example.com"), didtest.Ed25519()
	begun := beginDIDLink(ada, key.DIDKey())

	confirmDIDLink(ada, begun, didtest.Ed25519()).WantCode(fault.InvalidCredentials)
	confirmDIDLink(grace, begun, key).WantCode(fault.NotFound)
	signInByDID(app.Browser(), key.DIDKey(), key).WantCode(fault.InvalidCredentials)

	confirmDIDLink(ada, begun, key).WantOK()
	confirmDIDLink(ada, begun, key).WantCode(fault.NotFound)
	linkDID(grace, key.DIDKey(), key).WantCode(fault.IdentifierTaken)
	beginDIDLink(ada, key.DIDKey()+"#key").WantCode(fault.InvalidInput).WantField("did")
}

func TestNoAnswerTellsWhetherADIDIsLinked(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	linked, b := didtest.Ed25519(), app.Browser()
	linkDID(app.SignUp("ada@example.com"), linked.DIDKey(), linked).WantOK()
	answers := func(did string) []string {
		prepared := prepareDID(b, b.Identify("", "did"), did)
		blank := strings.NewReplacer(prepared.Flow(), "", prepared.Text("expiresAt"), "", prepared.Text("challenge.nonce"), "")
		return []string{blank.Replace(prepared.Body), answerDID(b, prepared, didtest.Ed25519()).WantCode(fault.InvalidCredentials).Body}
	}

	if known, unknown := answers(linked.DIDKey()), answers(didtest.Ed25519().DIDKey()); !slices.Equal(known, unknown) {
		t.Errorf("linked: %s\nnot linked: %s", known, unknown)
	}
}

func TestADIDsSignatureMustCoverThisChallengeInTime(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	key, b := didtest.P256(), app.Browser()
	linkDID(app.SignUp("ada@example.com"), key.DIDKey(), key).WantOK()
	prepared := prepareDID(b, b.Identify("", "did"), key.DIDKey()).Want("challenge.aud", app.URL)
	send := func(jws string) *apptest.Reply {
		return b.Post("signin/verify/did", apptest.JSON{"flow": prepared.Flow(), "jws": jws})
	}

	for _, change := range []apptest.JSON{{"aud": "https://other.example.com"}, {"aud": nil}, {"nonce": "mine"}, {"nonce": 7}} {
		payload := prepared.Get("challenge").Value().(apptest.JSON)
		maps.Copy(payload, change)
		send(key.Sign(payload)).WantCode(fault.InvalidCredentials)
	}
	for _, jws := range []string{"nonsense", "..", key.Sign(nil), key.Sign([]int{1})} {
		send(jws).WantCode(fault.InvalidCredentials)
	}

	app.Clock.Advance(5*time.Minute + time.Second)
	answerDID(b, prepared, key).WantCode(fault.FlowExpired)
}

func TestADIDReauthenticatesOnlyItsOwnerAndSkipsNoStep(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com", apptest.WithPassword(apptest.Password), apptest.WithMethod("email-otp", 2))
	hers, graces := didtest.Ed25519(), didtest.Ed25519()
	linkDID(ada, hers.DIDKey(), hers).WantOK()
	linkDID(app.SignUp("grace@example.com"), graces.DIDKey(), graces).WantOK()
	signInByDID(app.Browser(), hers.DIDKey(), hers).WantNext("verify").Want("methods", []string{"email-otp"})
	app.Clock.Advance(6 * time.Minute)
	flow := ada.Post("signin/reauthenticate", nil).Flow()

	answerDID(ada, prepareDID(ada, flow, graces.DIDKey()), graces).WantCode(fault.InvalidCredentials)
	flow = answerDID(ada, prepareDID(ada, flow, hers.DIDKey()), hers).WantNext("verify").Flow()
	beginDIDLink(ada, hers.DIDJWK()).WantCode(fault.ReauthenticationRequired)

	ada.EnterCode(flow, ada.AskForNextCode(flow, ada.Email)).WantComplete()
	beginDIDLink(ada, hers.DIDJWK()).WantOK()
}

func TestSettingsTurnDIDsOnAndOff(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, key := app.SignUp("ada@example.com"), didtest.Ed25519()
	ownPort := "did:web:localhost%3A" + strings.TrimPrefix(app.URL, "http://localhost:")
	beginDIDLink(ada, ownPort).WantCode(fault.FeatureDisabled)

	app.Restart("DID_WEB=true")
	linkDID(ada, ownPort, key).WantCode(fault.InvalidInput)
	if !strings.Contains(app.Log(), "the address is not public") {
		t.Error("something other than the guard stopped the fetch")
	}

	app.Restart("DID_ENABLED=false")
	beginDIDLink(ada, key.DIDKey()).WantCode(fault.FeatureDisabled)
	ada.Post("signin/identify", apptest.JSON{"method": "did"}).WantCode(fault.FeatureDisabled)
}
