package web

import (
	"net/http"

	"github.com/selfsame-id/selfsame/internal/clients"
	"github.com/selfsame-id/selfsame/internal/secret"
)

// ClientCredentials returns what a request says of the client that sent it.
func ClientCredentials(r *http.Request) clients.Credentials {
	id, password, _ := r.BasicAuth()
	return clients.Credentials{ID: id, Secret: secret.Plain(password)}
}
