package oidc

import (
	"errors"
	"net/http"

	protocol "github.com/zitadel/oidc/v3/pkg/oidc"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/web"
)

// writeError answers as in RFC 6749, section 5.2. A refusal that has no code of OAuth's gets the nearest.
func (p *Provider) writeError(w http.ResponseWriter, r *http.Request, err error) {
	status := http.StatusBadRequest
	body, ok := errors.AsType[*protocol.Error](err)
	if !ok {
		refusal := p.Edge.Present(r.Context(), err)
		body = &protocol.Error{ErrorType: protocol.InvalidGrant, Description: refusal.Message}
		usual := web.Announce(w, refusal)
		switch refusal.Code {
		case fault.InvalidInput, fault.TooLarge:
			body.ErrorType = protocol.InvalidRequest
		case fault.RateLimited, fault.Unavailable:
			status, body.ErrorType = usual, "temporarily_unavailable"
		case fault.Internal:
			status, body.ErrorType = usual, protocol.ServerError
		}
	}
	if body.ErrorType == protocol.InvalidClient {
		status = http.StatusUnauthorized
		w.Header().Set("WWW-Authenticate", `Basic realm="clients"`)
	}
	writeStatus(w, status, body)
}

// challenge refuses a bearer token as in RFC 6750, section 3.
func challenge(w http.ResponseWriter, status int, body *protocol.Error) {
	w.Header().Set("WWW-Authenticate", `Bearer error="`+string(body.ErrorType)+`"`)
	writeStatus(w, status, body)
}

func writeStatus(w http.ResponseWriter, status int, body any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	web.WriteJSON(w, body)
}
