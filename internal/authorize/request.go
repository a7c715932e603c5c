package authorize

import (
	"context"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	protocol "github.com/zitadel/oidc/v3/pkg/oidc"

	"github.com/selfsame-id/selfsame/internal/clients"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/secret"
)

// maxEcho bounds each value that is stored only to be handed on.
const maxEcho = 2048

var (
	challengeForm = regexp.MustCompile(`^[\w-]{43}$`)
	verifierForm  = regexp.MustCompile(`^[\w.~-]{43,128}$`)

	// Prompts are the values that prompt may hold.
	Prompts = []string{protocol.PromptNone, protocol.PromptLogin, protocol.PromptConsent, protocol.PromptSelectAccount}

	errUnknownClient = fault.Invalid("client_id", "The application that sent you here is not registered.")
	errUnknownReturn = fault.Invalid("redirect_uri", "The application that sent you here named a return address that it has not registered.")
)

// request is a checked authorization request. It is stored sealed.
type request struct {
	RedirectURI string   `json:"redirectUri"`
	State       string   `json:"state,omitempty"`
	Nonce       string   `json:"nonce,omitempty"`
	Challenge   string   `json:"challenge"`
	Scopes      []string `json:"scopes"`
	// Subject is the only person whom the client will accept, if it named one.
	Subject string `json:"subject,omitempty"`
	// ProvedSince is the time of the oldest proof that will do.
	ProvedSince time.Time `json:"provedSince,omitzero"`
	AskConsent  bool      `json:"askConsent,omitempty"`

	// These matter only as a request begins.
	silent, forceSignIn bool
}

// Repeated refuses a parameter that is given twice, as RFC 6749 demands.
func Repeated(params url.Values) error {
	for name, values := range params {
		// RFC 8707 repeats resource, which is ignored here.
		if len(values) > 1 && name != "resource" {
			return invalid("A parameter is given more than once.")
		}
	}
	return nil
}

// recipient returns the client of a request, if the answer may be sent where it asks.
func (s *Service) recipient(ctx context.Context, params url.Values) (*clients.Client, error) {
	client, err := clients.Named(ctx, s.Store.Read, params.Get("client_id"))
	switch {
	case fault.Has(err, fault.NotFound) || len(params["client_id"]) > 1:
		return nil, errUnknownClient
	case err != nil:
		return nil, err
	case len(params["redirect_uri"]) != 1 || !client.RedirectsTo(params.Get("redirect_uri")):
		return nil, errUnknownReturn
	}
	return client, nil
}

// checkForm refuses whatever is not a request for a code with PKCE.
func checkForm(params url.Values) error {
	for _, name := range []string{"state", "nonce", "login_hint"} {
		if value := params.Get(name); len(value) > maxEcho || !utf8.ValidString(value) {
			return invalid(name + " must be text of at most " + strconv.Itoa(maxEcho) + " bytes.")
		}
	}
	switch mode := params.Get("response_mode"); {
	case params.Get("request") != "":
		return protocol.ErrRequestNotSupported().WithDescription("Send the parameters in the query.")
	case params.Get("request_uri") != "":
		return &protocol.Error{ErrorType: "request_uri_not_supported", Description: "Send the parameters in the query."}
	case params.Get("response_type") == "":
		return invalid("response_type is missing.")
	case params.Get("response_type") != string(protocol.ResponseTypeCode):
		return &protocol.Error{ErrorType: "unsupported_response_type", Description: "The only response_type is code."}
	case mode != "" && mode != string(protocol.ResponseModeQuery):
		return invalid("The only response_mode is query.")
	case params.Get("code_challenge_method") != string(protocol.CodeChallengeMethodS256) || !challengeForm.MatchString(params.Get("code_challenge")):
		return invalid("PKCE is required: send a code_challenge of 43 characters, with code_challenge_method S256.")
	}
	return Repeated(params)
}

// read checks a request's parameters, and fills in the rest of r.
func (s *Service) read(ctx context.Context, r *request, params url.Values) (err error) {
	if err := checkForm(params); err != nil {
		return err
	}
	r.Nonce, r.Challenge = params.Get("nonce"), params.Get("code_challenge")
	if r.Scopes, err = PersonScopes(params.Get("scope")); err != nil {
		return err
	}
	if err := r.readPrompt(strings.Fields(params.Get("prompt"))); err != nil {
		return err
	}
	if text := params.Get("max_age"); text != "" {
		seconds, err := strconv.ParseUint(text, 10, 32)
		if err != nil {
			return invalid("max_age must be a number of seconds.")
		}
		r.ProvedSince = s.Store.Now().Add(-time.Duration(seconds) * time.Second)
		r.forceSignIn = r.forceSignIn || seconds == 0
	}
	if raw := params.Get("id_token_hint"); raw != "" {
		hint, err := s.Issuer.ParseHint(ctx, secret.Plain(raw))
		if err != nil {
			return err
		}
		if hint != nil {
			r.Subject = hint.Subject
		} else {
			r.forceSignIn = true // Its key may be retired, so it cannot say who is expected.
		}
	}
	if r.forceSignIn {
		r.ProvedSince = s.Store.Now()
	}
	return nil
}

func (r *request) readPrompt(prompt []string) error {
	r.silent, r.AskConsent = slices.Contains(prompt, protocol.PromptNone), slices.Contains(prompt, protocol.PromptConsent)
	// A browser holds one session, so choosing an account is signing in.
	r.forceSignIn = slices.Contains(prompt, protocol.PromptLogin) || slices.Contains(prompt, protocol.PromptSelectAccount)
	if (r.silent && len(prompt) > 1) || slices.ContainsFunc(prompt, func(p string) bool { return !slices.Contains(Prompts, p) }) {
		return invalid("prompt must be none, or any of login, consent and select_account.")
	}
	return nil
}

// withQuery adds to a URI, and leaves the query that it was registered with as it is.
func withQuery(uri string, params url.Values) string {
	switch {
	case len(params) == 0:
		return uri
	case strings.Contains(uri, "?"):
		return uri + "&" + params.Encode()
	}
	return uri + "?" + params.Encode()
}
