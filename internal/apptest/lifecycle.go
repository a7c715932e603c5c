package apptest

import (
	"fmt"
	"strings"
	"time"
)

const lifecycleFields = `{ user { id email status lockoutStatus activation {
	administrativeStatus effectiveStatus validFrom validTo validityStatus disableReason enabledAt disabledAt archivedAt validityChangedAt
} } }`

// CreateUser sends a CreateUserInput. The user is at data.it.user, as for the calls below.
func (b *Backend) CreateUser(input JSON) *Reply {
	b.App.t.Helper()
	return b.Admin(`mutation($input: CreateUserInput!) { it: createUser(input: $input) `+lifecycleFields+` }`, JSON{"input": input})
}

// Transition calls a mutation such as suspendUser. Further arguments are written as in GraphQL.
func (b *Backend) Transition(mutation, id string, arguments ...string) *Reply {
	b.App.t.Helper()
	return b.Admin(fmt.Sprintf(`mutation { it: %s(id: %q %s) %s }`, mutation, id, strings.Join(arguments, " "), lifecycleFields))
}

// SetUserActivation sends an ActivationInput.
func (b *Backend) SetUserActivation(id string, input JSON) *Reply {
	b.App.t.Helper()
	return b.Admin(`mutation($id: ID!, $input: ActivationInput!) { it: setUserActivation(id: $id, input: $input) `+lifecycleFields+` }`, JSON{"id": id, "input": input})
}

// WantStatusOf demands the status that an operator sees.
func (b *Backend) WantStatusOf(id, status string) {
	b.App.t.Helper()
	b.Admin(`query($id: ID!) { user(id: $id) { status } }`, JSON{"id": id}).WantOK().Want("data.user.status", status)
}

// WantUser demands that one of the calls above led to a status, and returns the user's id.
func (r *Reply) WantUser(status string) string {
	r.t.Helper()
	return r.WantOK().Want("data.it.user.status", status).Text("data.it.user.id")
}

// Activate presses the button on the page that an activation link opens.
func (b *Browser) Activate(token string) *Reply {
	b.App.t.Helper()
	return b.Post("signup/activate", JSON{"token": token})
}

// AwaitMessage waits until the server has delivered an address its nth message, as it must where a command queued it.
func (a *App) AwaitMessage(to string, n int) Message {
	a.t.Helper()
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(50 * time.Millisecond) {
		if messages := a.Inbox(to); len(messages) >= n {
			return messages[len(messages)-n]
		}
	}
	a.t.Fatalf("%s never got message %d", to, n)
	return Message{}
}
