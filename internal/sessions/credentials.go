package sessions

import (
	"crypto/hmac"
	"encoding/base64"
	"encoding/binary"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/internal/access"
	"github.com/selfsame-id/selfsame/internal/clients"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/token"
)

const (
	cookiePurpose  = "session cookie"
	refreshPurpose = "refresh token"
)

var encoding = base64.RawURLEncoding.Strict()

// Credentials are what a signed-in person is handed: a cookie, or the two tokens.
type Credentials struct {
	Cookie, AccessToken, RefreshToken secret.Plain
	// Lifetime is that of the cookie or the access token.
	Lifetime time.Duration
}

// Cookie returns a session's cookie.
func (m *Manager) Cookie(row *ent.Session, now time.Time) Credentials {
	return Credentials{Cookie: m.handle(cookiePurpose, row.ID, row.AuthenticatedAt.Unix()), Lifetime: m.deadline(row).Sub(now)}
}

// Audience is the id of a session's client as its tokens and the APIs spell it.
func Audience(clientID *uuid.UUID) string {
	if clientID == nil {
		return clients.BuiltIn
	}
	return clientID.String()
}

// Tokens returns a new access token and the session's current refresh token.
func (m *Manager) Tokens(row *ent.Session, grants access.Grants, now time.Time) (Credentials, error) {
	claims := token.Access{
		Subject: row.IdentityID.String(), SessionID: row.ID, ClientID: Audience(row.ClientID),
		AuthTime: row.AuthenticatedAt, AMR: strings.Fields(row.Amr), Roles: grants.Roles,
		ExpiresAt: earlier(now.Add(m.tokens.Lifetime()), m.deadline(row)),
	}
	if row.Scope != nil {
		claims.Scope = *row.Scope
	}
	if grants.Organization != nil {
		claims.OrganizationID = &grants.Organization.ID
	}
	signed, err := m.tokens.Sign(claims, now)
	return Credentials{
		AccessToken: signed, RefreshToken: m.handle(refreshPurpose, row.ID, row.RefreshGeneration), Lifetime: claims.ExpiresAt.Sub(now),
	}, err
}

// handle is a session's id and a number under a MAC. Nothing is stored for it,
// yet any refresh token that a session ever had can be recognised.
func (m *Manager) handle(purpose string, id uuid.UUID, number int64) secret.Plain {
	body := binary.AppendVarint(id[:], number)
	return secret.Plain(encoding.EncodeToString(append(body, m.store.Keys.Hash(purpose, string(body))...)))
}

func (m *Manager) openHandle(purpose string, handle secret.Plain) (id uuid.UUID, number int64, ok bool) {
	raw, err := encoding.DecodeString(handle.Reveal())
	if err != nil || len(raw) < len(id) {
		return id, 0, false
	}
	id = uuid.UUID(raw[:len(id)])
	number, _ = binary.Varint(raw[len(id):])
	return id, number, hmac.Equal([]byte(handle), []byte(m.handle(purpose, id, number)))
}
