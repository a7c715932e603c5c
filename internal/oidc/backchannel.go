package oidc

import (
	"cmp"
	"errors"
	"net/http"
	"net/url"
	"os"

	protocol "github.com/zitadel/oidc/v3/pkg/oidc"

	"github.com/selfsame-id/selfsame/internal/authorize"
	"github.com/selfsame-id/selfsame/internal/clients"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/web"
)

const maxForm = 256 << 10

func parseForm(w http.ResponseWriter, r *http.Request) error {
	r.Body = http.MaxBytesReader(w, r.Body, maxForm)
	err := r.ParseForm()
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return fault.New(fault.InvalidInput, "The body did not arrive whole, or not in time.")
	}
	if err != nil {
		return fault.New(fault.InvalidInput, "The parameters are malformed, or longer than 256 KiB.")
	}
	return nil
}

// withForm reads the body for next, which must use r.PostForm alone: a query string ends up in logs.
func (p *Provider) withForm(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Pragma", "no-cache")
		if err := cmp.Or(parseForm(w, r), authorize.Repeated(r.PostForm)); err != nil {
			p.writeError(w, r, err)
			return
		}
		next.ServeHTTP(w, r)
	})
}

func posted(r *http.Request, name string) secret.Plain { return secret.Plain(r.PostForm.Get(name)) }

// clientCredentials reads what a request that came through withForm says of its client.
func clientCredentials(r *http.Request) (clients.Credentials, error) {
	inForm := clients.Credentials{ID: r.PostForm.Get("client_id"), Secret: posted(r, "client_secret")}
	id, password, ok := r.BasicAuth()
	if !ok {
		return inForm, nil
	}
	// RFC 6749 form-encodes both. What is malformed becomes empty.
	id, _ = url.QueryUnescape(id)
	password, _ = url.QueryUnescape(password)
	if inForm.Secret != "" || (inForm.ID != "" && inForm.ID != id) {
		return clients.Credentials{}, protocol.ErrInvalidRequest().WithDescription("Authenticate the client in one way only.")
	}
	return clients.Credentials{ID: id, Secret: secret.Plain(password)}, nil
}

// authenticateClient returns the client of a request. It may be a public one.
func (p *Provider) authenticateClient(r *http.Request) (*clients.Client, error) {
	credentials, err := clientCredentials(r)
	if err != nil {
		return nil, err
	}
	client, err := p.Authorize.Client(r.Context(), credentials)
	if errors.Is(err, protocol.ErrInvalidClient()) {
		return nil, cmp.Or(p.Edge.Throttle.Take(r.Context()), err)
	}
	return client, err
}

func (p *Provider) write(w http.ResponseWriter, r *http.Request, body any, err error) {
	if err != nil {
		p.writeError(w, r, err)
		return
	}
	web.WriteJSON(w, body)
}

func (p *Provider) token(w http.ResponseWriter, r *http.Request) {
	response, err := p.grant(r)
	p.write(w, r, response, err)
}

func (p *Provider) grant(r *http.Request) (*protocol.AccessTokenResponse, error) {
	grant := protocol.GrantType(r.PostForm.Get("grant_type"))
	if grant == "" {
		return nil, protocol.ErrInvalidRequest().WithDescription("Send grant_type in a body of type application/x-www-form-urlencoded.")
	}
	if grant != protocol.GrantTypeCode && grant != protocol.GrantTypeRefreshToken {
		return nil, protocol.ErrUnsupportedGrantType().WithDescription("The discovery document lists the grant types.")
	}
	client, err := p.authenticateClient(r)
	if err != nil {
		return nil, err
	}
	if grant == protocol.GrantTypeRefreshToken {
		return p.Authorize.Renew(r.Context(), client, posted(r, "refresh_token"), r.PostForm.Get("scope"))
	}
	return p.Authorize.Exchange(r.Context(), client, authorize.Exchange{
		Code: posted(r, "code"), Verifier: posted(r, "code_verifier"), RedirectURI: r.PostForm.Get("redirect_uri"),
	})
}

// aboutToken reads a request to introspect or revoke.
func (p *Provider) aboutToken(r *http.Request) (*clients.Client, secret.Plain, error) {
	client, err := p.authenticateClient(r)
	if err == nil && posted(r, "token") == "" {
		err = protocol.ErrInvalidRequest().WithDescription("token is required.")
	}
	return client, posted(r, "token"), err
}

func (p *Provider) introspect(w http.ResponseWriter, r *http.Request) {
	client, token, err := p.aboutToken(r)
	if err == nil && client.Public {
		err = protocol.ErrInvalidClient().WithDescription("Only a client with a secret may introspect.")
	}
	if err != nil {
		p.writeError(w, r, err)
		return
	}
	response, err := p.Authorize.IntrospectClientToken(r.Context(), client, token)
	if err == nil && response == nil {
		response, err = p.Authorize.Introspect(r.Context(), client, token)
	}
	p.write(w, r, response, err)
}

func (p *Provider) revoke(w http.ResponseWriter, r *http.Request) {
	client, token, err := p.aboutToken(r)
	if err == nil {
		err = p.Authorize.RevokeClientToken(r.Context(), client, token)
	}
	if err == nil {
		err = p.Authorize.Revoke(r.Context(), client, token)
	}
	p.write(w, r, struct{}{}, err)
}

// userinfo never looks at a cookie, since any origin may call it.
func (p *Provider) userinfo(w http.ResponseWriter, r *http.Request) {
	inHeader, inBody := p.Edge.Credential(r).AccessToken, posted(r, "access_token")
	switch {
	case inHeader == "" && inBody == "":
		w.Header().Set("WWW-Authenticate", "Bearer")
		w.WriteHeader(http.StatusUnauthorized)
		return
	case inHeader != "" && inBody != "":
		challenge(w, http.StatusBadRequest, protocol.ErrInvalidRequest().WithDescription("Send the token in one way only."))
		return
	}
	claims, err := p.Authorize.UserInfo(r.Context(), cmp.Or(inHeader, inBody))
	switch refusal := fault.As(err); {
	case errors.Is(err, authorize.ErrNoOpenID):
		challenge(w, http.StatusForbidden, &protocol.Error{ErrorType: "insufficient_scope", Description: refusal.Message})
	case refusal != nil:
		challenge(w, http.StatusUnauthorized, &protocol.Error{ErrorType: "invalid_token", Description: refusal.Message})
	default:
		p.write(w, r, claims, err)
	}
}
