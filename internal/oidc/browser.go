package oidc

import (
	"cmp"
	"net/http"
	"net/url"

	"github.com/selfsame-id/selfsame/internal/authorize"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/web"
)

// bindingCookie ties requests to the browser that began them. All its tabs share one.
const bindingCookie web.Cookie = "selfsame_authorize"

// page serves a handler that a browser navigates to, with its parameters in r.Form.
func (p *Provider) page(handler func(http.ResponseWriter, *http.Request) error) http.Handler {
	return p.Pages.Handle(func(w http.ResponseWriter, r *http.Request) error {
		if err := cmp.Or(p.Edge.Throttle.Take(r.Context()), parseForm(w, r)); err != nil {
			return err
		}
		return handler(w, r)
	})
}

// repeatAsGet answers a POST from a client's page. It comes without our SameSite cookies, and the GET will have them.
func repeatAsGet(w http.ResponseWriter, r *http.Request) error {
	return redirect(w, r.URL.Path+"?"+r.Form.Encode())
}

// redirect leaves target exactly as it is, which http.Redirect does not promise.
func redirect(w http.ResponseWriter, target string) error {
	w.Header().Set("Location", target)
	w.WriteHeader(http.StatusSeeOther)
	return nil
}

func (p *Provider) browser(r *http.Request) authorize.Browser {
	return authorize.Browser{Binding: p.Edge.ReadCookie(r, bindingCookie), Session: p.Edge.ReadCookie(r, web.SessionCookie)}
}

func (p *Provider) begin(w http.ResponseWriter, r *http.Request) error {
	browser := p.browser(r)
	browser.Binding = cmp.Or(browser.Binding, secret.NewToken())
	step, err := p.Authorize.Begin(r.Context(), r.Form, browser)
	if err != nil {
		return err
	}
	if step.Handle != "" {
		p.Edge.SetCookie(w, bindingCookie, browser.Binding, authorize.RequestLifetime)
	}
	return p.take(w, r, step)
}

func (p *Provider) resume(w http.ResponseWriter, r *http.Request) error {
	step, err := p.Authorize.Resume(r.Context(), secret.Plain(r.Form.Get("request")), p.browser(r))
	if err != nil {
		return err
	}
	return p.take(w, r, step)
}

func (p *Provider) consent(w http.ResponseWriter, r *http.Request) error {
	step, err := p.Authorize.Answer(r.Context(), posted(r, "request"), p.browser(r), r.PostForm.Get("seal"), r.PostForm.Get("decision") == "allow")
	if err != nil {
		return err
	}
	return p.take(w, r, step)
}

func (p *Provider) take(w http.ResponseWriter, r *http.Request, step authorize.Step) error {
	switch {
	case step.Consent != nil:
		p.Pages.Render(w, r, http.StatusOK, "consent", struct {
			*authorize.Question
			Request, Destination string
		}{step.Consent, step.Handle.Reveal(), destination(step.Consent.RedirectURI)})
		return nil
	case step.SignIn != nil:
		query := url.Values{"returnTo": {p.Edge.Allowed.PublicURL + resumePath + "?request=" + url.QueryEscape(step.Handle.Reveal())}}
		if hint := r.Form.Get("login_hint"); hint != "" {
			query.Set("login_hint", hint)
		}
		if step.SignIn.Fresh {
			query.Set("fresh", "1")
		}
		return redirect(w, "/signin?"+query.Encode())
	}
	return redirect(w, step.Redirect)
}

// destination is the host of a web app, or the scheme of a native one.
func destination(uri string) string {
	u, err := url.Parse(uri)
	switch {
	case err != nil:
		return uri
	case u.Scheme == "http" || u.Scheme == "https":
		return u.Host
	}
	return u.Scheme
}

func (p *Provider) logout(w http.ResponseWriter, r *http.Request) error {
	in := authorize.Logout{
		Hint: secret.Plain(r.Form.Get("id_token_hint")), ClientID: r.Form.Get("client_id"), RedirectURI: r.Form.Get("post_logout_redirect_uri"),
		State: r.Form.Get("state"), Cookie: p.Edge.ReadCookie(r, web.SessionCookie), Seal: r.PostForm.Get("seal"),
	}
	farewell, err := p.Authorize.Logout(r.Context(), in)
	if err != nil {
		return err
	}
	if farewell.Seal != "" {
		p.Pages.Render(w, r, http.StatusOK, "logout", map[string]string{
			"id_token_hint": in.Hint.Reveal(), "client_id": in.ClientID, "post_logout_redirect_uri": in.RedirectURI, "state": in.State, "seal": farewell.Seal,
		})
		return nil
	}
	if in.Cookie != "" {
		p.Edge.SetCookie(w, web.SessionCookie, "", 0)
	}
	if farewell.Redirect != "" {
		return redirect(w, farewell.Redirect)
	}
	p.Pages.Render(w, r, http.StatusOK, "logout-done", nil)
	return nil
}
