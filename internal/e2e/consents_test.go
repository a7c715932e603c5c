package e2e

import (
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

const (
	listConsents    = `{ me { consents { clientId clientName scopes createdAt updatedAt } } }`
	withdrawConsent = `mutation($id: ID!) { withdrawConsent(clientId: $id) { user { consents { clientId } } } }`
)

// sampleConsent lets a new third party see who the person is, and returns its id.
func sampleConsent(b *apptest.Browser) string {
	client := newOutsideClient(b.App)
	b.App.Browser().Walk(client.Get("/.well-known/openid-configuration").Text("authorization_endpoint")+
		"?response_type=code&scope=openid&code_challenge_method=S256&code_challenge=0123456789012345678901234567890123456789012"+
		"&client_id="+client.ID+"&redirect_uri="+outsideCallback, b.Email)
	return client.ID
}

func TestWithdrawingAConsentEndsThatClientsSessionsAndAsksAgain(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, b, client := app.SignUp("ada@example.com"), app.Browser(), newOutsideClient(app)
	ada.GraphQL(listConsents).Want("data.me.consents", []any{})
	withdrawn, kept := discoverWithGoOIDC(t, client), discoverWithGoOIDC(t, newOutsideClient(app))
	tokens, _ := withdrawn.signIn(b, ada.Email)
	keptTokens, _ := kept.signIn(b, ada.Email)
	if _, pages := withdrawn.signIn(b, ada.Email); pages != 0 {
		t.Errorf("a remembered consent showed %d pages", pages)
	}
	ada.GraphQL(listConsents).Want("data.me.consents.#.clientId", []string{client.ID, kept.config.ClientID}).
		Want("data.me.consents.0.clientName", "test").Want("data.me.consents.0.scopes", []string{"email", "openid"})
	ada.GraphQL(`mutation { exportAccount { data } }`).WantOK().Want("data.exportAccount.data.consents.0.clientId", client.ID)

	ada.GraphQL(withdrawConsent, apptest.JSON{"id": client.ID}).Want("data.withdrawConsent.user.consents.#.clientId", []string{kept.config.ClientID})

	withdrawn.wantEnded(tokens)
	if _, err := kept.refresh(keptTokens); err != nil {
		t.Error("the other client was signed out:", err)
	}
	ada.GraphQL(`{ me { activity(first: 1) { edges { node { type } } } } }`).Want("data.me.activity.edges.0.node.type", "consent.withdrawn")
	ada.GraphQL(withdrawConsent, apptest.JSON{"id": client.ID}).WantCode(fault.NotFound)
	if _, pages := withdrawn.signIn(b, ada.Email); pages != 1 {
		t.Errorf("want the consent page again, got %d pages", pages)
	}
}
