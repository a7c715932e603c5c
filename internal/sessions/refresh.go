package sessions

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"time"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/mail"
	"github.com/selfsame-id/selfsame/internal/secret"
)

// keptRotations is how many tokens back a repeat can be forgiven.
const keptRotations = 8

var errLostRace = errors.New("another call rotated the token first")

// Refresh trades a refresh token for its successor and a new access token.
func (m *Manager) Refresh(ctx context.Context, refreshToken secret.Plain) (*identities.User, Credentials, error) {
	return m.refresh(ctx, refreshToken, func(found *live) error {
		if !found.session.ThirdParty && found.confidential && found.session.Scope != nil {
			return errNeedsClient
		}
		return found.admit(ctx)
	})
}

func (m *Manager) refresh(ctx context.Context, refreshToken secret.Plain, admit func(*live) error) (*identities.User, Credentials, error) {
	id, generation, ok := m.openHandle(refreshPurpose, refreshToken)
	if !ok {
		return nil, Credentials{}, errBadToken
	}
	for {
		now := m.store.Now()
		found, err := m.find(ctx, m.grantsLookup, id, now)
		if err != nil {
			return nil, Credentials{}, err
		}
		// This comes first, so that a call from outside neither spends the token nor ends the session.
		if err := admit(found); err != nil {
			return nil, Credentials{}, err
		}
		if err := found.allowance.PermitRefresh(found.session.Scope); err != nil {
			return nil, Credentials{}, err
		}
		if found.rotations != nil {
			if err := json.Unmarshal(found.rotations, &found.session.Rotations); err != nil {
				return nil, Credentials{}, err
			}
		}
		err = m.use(ctx, &found.session, generation, now)
		if errors.Is(err, errLostRace) {
			continue // The token is now a repeat, which cannot lose again.
		}
		if err != nil {
			return nil, Credentials{}, err
		}
		credentials, err := m.Tokens(&found.session, found.grants, now)
		return found.user, credentials, err
	}
}

// use rotates the current token, lets a recent one pass, and for an old one
// ends the session, since two parties must hold it.
func (m *Manager) use(ctx context.Context, row *ent.Session, generation int64, now time.Time) error {
	behind := row.RefreshGeneration - generation
	switch {
	case behind == 0:
		return m.rotate(ctx, row, now)
	case behind < 0: // The store was restored from before this token.
		return errBadToken
	case behind <= int64(len(row.Rotations)) && now.Sub(row.Rotations[behind-1]) < m.settings.RefreshGrace:
		// Where a re-authentication made one of the rotations since, the successor would carry its proof to a thief.
		if m.settings.ReplaceTokens && row.EarlierAuthTime != 0 && slices.ContainsFunc(row.Rotations[:behind], row.AuthenticatedAt.Equal) {
			return errBadToken
		}
		return nil
	}
	err := m.end(ctx, row.ID, audit.Event{
		Type: audit.SessionRevoked, Actor: audit.System,
		Details: audit.Details{"sessionId": row.ID, "reason": "refresh token reused"},
		Notice:  mail.Message{Template: mail.RefreshTokenReused},
	})
	if err != nil {
		return err
	}
	return ErrEnded
}

const rotateToken = `
UPDATE sessions SET refresh_generation = refresh_generation + 1, rotations = $1, last_active_at = $2
WHERE id = $3 AND refresh_generation = $4` //nolint:gosec // A statement, and no secret.

// rotationsAfter adds one at now to those that are still within the grace period, newest first.
func (m *Manager) rotationsAfter(row *ent.Session, now time.Time) []time.Time {
	rotations := []time.Time{now}
	for _, at := range row.Rotations {
		if len(rotations) == keptRotations || now.Sub(at) >= m.settings.RefreshGrace {
			break
		}
		rotations = append(rotations, at)
	}
	return rotations
}

func (m *Manager) rotate(ctx context.Context, row *ent.Session, now time.Time) error {
	encoded, err := json.Marshal(m.rotationsAfter(row, now))
	if err != nil {
		return err
	}
	rotated, err := m.rotating.Exec(ctx, string(encoded), now, row.ID, row.RefreshGeneration)
	if err == nil && rotated == 0 {
		return errLostRace
	}
	row.RefreshGeneration++
	return err
}
