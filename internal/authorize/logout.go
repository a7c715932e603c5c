package authorize

import (
	"context"
	"crypto/hmac"
	"net/url"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/session"
	"github.com/selfsame-id/selfsame/internal/clients"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/token"
)

var errOtherHint = fault.Invalid("client_id", "The application that sent you here sent another application's token.")

// Logout is a client's request to sign a browser out.
type Logout struct {
	Hint, Cookie                 secret.Plain
	ClientID, RedirectURI, State string
	// Seal is set once the person has confirmed.
	Seal string
}

// Farewell is the outcome of a Logout.
type Farewell struct {
	// Seal, if set, says that nothing has ended yet: the person must confirm.
	Seal string
	// Redirect is where the browser goes afterwards, if anywhere.
	Redirect string
}

// Logout ends a client's session and the browser's. Unless the client shows an ID
// token that came of this very session of the browser, the person is asked first.
func (s *Service) Logout(ctx context.Context, in Logout) (Farewell, error) {
	hint, err := s.Issuer.ParseHint(ctx, in.Hint)
	if err != nil {
		return Farewell{}, err
	}
	client, redirect, err := s.logoutClient(ctx, in, hint)
	if err != nil {
		return Farewell{}, err
	}
	current, err := s.Sessions.OfCredential(ctx, sessions.Credential{Cookie: in.Cookie})
	if err != nil {
		return Farewell{}, err
	}
	parent, err := s.parentOf(ctx, hint)
	if err != nil {
		return Farewell{}, err
	}
	// An ID token never stops being a hint, so its subject alone would let its holder sign them out for ever.
	vouched := hint != nil && (current == nil || (parent != nil && *parent == current.ID))
	if seal := s.seal("logout", in.Cookie.Reveal()); !vouched && !hmac.Equal([]byte(in.Seal), []byte(seal)) {
		return Farewell{Seal: seal, Redirect: redirect}, nil
	}
	ids, err := s.toEnd(ctx, hint, parent, client, current)
	if err != nil {
		return Farewell{}, err
	}
	for _, id := range ids {
		if err := s.Sessions.Close(ctx, id); err != nil {
			return Farewell{}, err
		}
	}
	return Farewell{Redirect: redirect}, nil
}

// logoutClient returns the client and the way back to it. Where none is named, the browser is sent nowhere.
func (s *Service) logoutClient(ctx context.Context, in Logout, hint *token.Hint) (*clients.Client, string, error) {
	if hint != nil {
		if in.ClientID != "" && in.ClientID != hint.ClientID {
			return nil, "", errOtherHint
		}
		in.ClientID = hint.ClientID
	}
	if in.ClientID == "" {
		return nil, "", nil
	}
	client, err := clients.Named(ctx, s.Store.Read, in.ClientID)
	switch {
	case fault.Has(err, fault.NotFound):
		return nil, "", errUnknownClient
	case err != nil || in.RedirectURI == "":
		return client, "", err
	case !client.LogsOutTo(in.RedirectURI):
		return nil, "", errUnknownReturn.At("post_logout_redirect_uri")
	case in.State == "":
		return client, in.RedirectURI, nil
	}
	return client, withQuery(in.RedirectURI, url.Values{"state": {in.State}}), nil
}

// parentOf returns the id of the browser's session that approved a hint's, while the hint's lasts.
func (s *Service) parentOf(ctx context.Context, hint *token.Hint) (*uuid.UUID, error) {
	if hint == nil {
		return nil, nil
	}
	row, err := s.Store.Read.Session.Get(ctx, hint.SessionID)
	if err != nil {
		return nil, ent.MaskNotFound(err)
	}
	return row.ParentID, nil
}

// toEnd lists the hint's session and its parent, the browser's session, and those that it approved for the client.
func (s *Service) toEnd(ctx context.Context, hint *token.Hint, parent *uuid.UUID, client *clients.Client, current *ent.Session) ([]uuid.UUID, error) {
	var ids []uuid.UUID
	// The parent goes first, so that a logout that is cut off can still find it when tried again.
	if parent != nil {
		ids = append(ids, *parent)
	}
	if hint != nil {
		ids = append(ids, hint.SessionID)
	}
	if current == nil {
		return ids, nil
	}
	if client != nil {
		approved, err := s.Store.Read.Session.Query().
			Where(session.IdentityID(current.IdentityID), session.ParentID(current.ID), session.ClientID(client.ID)).IDs(ctx)
		if err != nil {
			return nil, err
		}
		ids = append(ids, approved...)
	}
	return append(ids, current.ID), nil
}
