package apptest

import (
	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/flows"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/store"
)

// loginIDPayload is what each of these calls asks for, under data.change.
const loginIDPayload = `{ loginID { id key value realm isVerified claims } user { email phoneNumber } }`

// AddLoginID adds a login ID, in at most one named realm.
func (b *Browser) AddLoginID(key, value string, realm ...string) *Reply {
	b.App.t.Helper()
	variables := JSON{"key": key, "value": value}
	if len(realm) > 0 {
		variables["realm"] = realm[0]
	}
	return b.GraphQL(`mutation($key: String!, $value: String!, $realm: String) {
		change: addLoginID(key: $key, value: $value, realm: $realm) `+loginIDPayload+` }`, variables)
}

// UpdateLoginID replaces a login ID.
func (b *Browser) UpdateLoginID(id, key, value string) *Reply {
	b.App.t.Helper()
	return b.GraphQL(`mutation($id: ID!, $key: String!, $value: String!) {
		change: updateLoginID(id: $id, key: $key, value: $value) `+loginIDPayload+` }`, JSON{"id": id, "key": key, "value": value})
}

// VerifyLoginID tries a code for a login ID.
func (b *Browser) VerifyLoginID(id, code string) *Reply {
	b.App.t.Helper()
	return b.GraphQL(`mutation($id: ID!, $code: String!) { change: verifyLoginID(id: $id, code: $code) `+loginIDPayload+` }`,
		JSON{"id": id, "code": code})
}

// ResendLoginIDCode asks for another code.
func (b *Browser) ResendLoginIDCode(id string) *Reply {
	b.App.t.Helper()
	return b.GraphQL(`mutation($id: ID!) { change: resendLoginIDCode(id: $id) `+loginIDPayload+` }`, JSON{"id": id})
}

// RemoveLoginID removes a login ID.
func (b *Browser) RemoveLoginID(id string) *Reply {
	b.App.t.Helper()
	return b.GraphQL(`mutation($id: ID!) { change: removeLoginID(id: $id) { user { email phoneNumber } } }`, JSON{"id": id})
}

// SetPrimaryContact makes a login ID the profile's email or phone number.
func (b *Browser) SetPrimaryContact(id string) *Reply {
	b.App.t.Helper()
	return b.GraphQL(`mutation($id: ID!) { change: setPrimaryContact(identifierId: $id) { user { email phoneNumber } } }`, JSON{"id": id})
}

// LoginID demands a success, and returns the id of the login ID that it names.
func (r *Reply) LoginID() string {
	r.t.Helper()
	return r.WantOK().Text("data.change.loginID.id")
}

// AddVerified adds a normalised address or number, enters its code, and returns its id.
func (b *Browser) AddVerified(key, value string, realm ...string) string {
	b.App.t.Helper()
	id := b.AddLoginID(key, value, realm...).LoginID()
	return b.VerifyLoginID(id, b.App.LastMessage(value).Code).LoginID()
}

// CurrentIdentifier is the id of what the browser's session signed in with.
func (b *Browser) CurrentIdentifier() string {
	b.App.t.Helper()
	return b.GraphQL(`{ session { identifier { id } } }`).WantOK().Text("data.session.identifier.id")
}

// WantLoginIDs demands the values of the person's login IDs, oldest first.
func (b *Browser) WantLoginIDs(values ...string) {
	b.App.t.Helper()
	b.GraphQL(`{ me { identifiers { ... on LoginID { value } } } }`).WantOK().Want("data.me.identifiers.#.value", append([]string{}, values...))
}

// LinkSubject gives a person a custom-token identifier, straight in the store, and returns its id.
func (a *App) LinkSubject(userID, subject string) string {
	a.t.Helper()
	ctx := a.t.Context()
	linked, err := store.Returning(ctx, a.Store, func(tx *store.Tx) (*identities.Identifier, error) {
		person, err := identities.Lock(ctx, tx, uuid.MustParse(userID))
		if err != nil {
			return nil, err
		}
		return person.Link(ctx, tx, method.Type(identities.TypeCustomToken), method.Subject{ID: subject})
	})
	if err != nil {
		a.t.Fatal(err)
	}
	return linked.ID.String()
}

// BeginEnrollment gives a session an enrollment that nothing can finish, straight in the store, and returns its id.
func (a *App) BeginEnrollment(userID, sessionID string) string {
	a.t.Helper()
	session := uuid.MustParse(sessionID)
	f := flows.Flow{Kind: flows.Enrollment, SessionID: &session, State: flows.State{Next: flows.Verify, Method: method.Type(identities.TypeCustomToken)}}
	f, err := store.Returning(a.t.Context(), a.Store, func(tx *store.Tx) (flows.Flow, error) {
		return flows.Start(a.t.Context(), tx, f.For(uuid.MustParse(userID)))
	})
	if err != nil {
		a.t.Fatal(err)
	}
	return f.ID.String()
}
