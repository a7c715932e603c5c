package web

import (
	"cmp"
	"net/http"

	"github.com/selfsame-id/selfsame/internal/clients"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/secret"
)

// ClientCredentials returns what a request says of the client that sent it: an id and secret, or a token.
func (e *Edge) ClientCredentials(r *http.Request) clients.Credentials {
	id, password, _ := r.BasicAuth()
	return clients.Credentials{ID: id, Secret: secret.Plain(password), Token: e.Credential(r).AccessToken}
}

// ChallengeClient tells a client that err refuses how to authenticate, and slows one that guesses. It returns the error to answer with.
func (e *Edge) ChallengeClient(w http.ResponseWriter, r *http.Request, err error) error {
	byToken := e.Credential(r).AccessToken != ""
	switch {
	case fault.Has(err, fault.Unauthenticated):
		w.Header().Set("WWW-Authenticate", `Basic realm="clients"`)
		if byToken {
			w.Header().Add("WWW-Authenticate", `Bearer realm="clients", error="invalid_token"`)
		}
		return cmp.Or(e.Throttle.Take(r.Context()), err)
	case byToken && fault.Has(err, fault.Forbidden):
		w.Header().Set("WWW-Authenticate", `Bearer realm="clients", error="insufficient_scope"`)
	}
	return err
}
