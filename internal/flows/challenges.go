package flows

import (
	"context"
	"crypto/hmac"
	"slices"
	"time"

	entsql "entgo.io/ent/dialect/sql"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/challenge"
	"github.com/selfsame-id/selfsame/ent/flow"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/store"
)

const (
	// liveChallenges is how many of a flow's codes work at once. A resend must
	// not spoil a code still in the post, but each live one helps a guesser.
	liveChallenges = 3
	// maxAge bounds a flow that resends keep alive.
	maxAge = 2 * time.Hour

	challengePurpose = "challenge state"
)

// UndoLink is what the link of an Undo flow is issued under.
const UndoLink method.Type = "undo"

func linkHash(keys *secret.Keyring, t method.Type, token secret.Plain) []byte {
	return keys.Hash("link", string(t), token.Reveal())
}

func (f Flow) codeHash(keys *secret.Keyring, t method.Type, code secret.Plain) []byte {
	return keys.Hash("code", f.ID.String(), string(t), code.Reveal())
}

// Issue stores a challenge under a method's name, and keeps the flow alive for as long.
func (f Flow) Issue(ctx context.Context, tx *store.Tx, t method.Type, c method.Challenge) (Flow, error) {
	expiresAt := tx.Now.Add(c.Lifetime)
	if expiresAt.After(f.ExpiresAt) {
		// Refuse, since a message whose link died early would still count against the owner's cap.
		if expiresAt.After(f.CreatedAt.Add(maxAge)) {
			return f, ErrExpired
		}
		f.ExpiresAt = expiresAt
	}
	// A flow that is out of tries would send a code that nobody can enter.
	usable := tx.Flow.Update().Where(f.unchanged(tx), flow.TriesLT(maxTries))
	if err := expiredIfNone(usable.SetExpiresAt(f.ExpiresAt).Save(ctx)); err != nil {
		return f, err
	}
	earlier, err := f.challenges(tx.Client, t).Order(challenge.ByCreatedAt(entsql.OrderDesc())).IDs(ctx)
	if err != nil {
		return f, err
	}
	if len(earlier) >= liveChallenges {
		if _, err := tx.Challenge.Delete().Where(challenge.IDIn(earlier[liveChallenges-1:]...)).Exec(ctx); err != nil {
			return f, err
		}
	}
	hash := f.codeHash(tx.Keys, t, c.Secret)
	if c.Link {
		hash = linkHash(tx.Keys, t, c.Secret)
	}
	return f, tx.Challenge.Create().SetFlowID(f.ID).SetMethod(string(t)).SetSecretHash(hash).
		SetState(tx.Keys.Seal(challengePurpose, c.State)).SetCreatedAt(tx.Now).SetExpiresAt(expiresAt).Exec(ctx)
}

func (f Flow) challenges(db *ent.Client, t method.Type) *ent.ChallengeQuery {
	return db.Challenge.Query().Where(challenge.FlowID(f.ID), challenge.Method(string(t)))
}

// OpenLink returns the flow that issued a link. It is one statement, so that it
// cannot return a flow that another call has just moved past that link.
func OpenLink(ctx context.Context, st *store.Store, t method.Type, token secret.Plain, kinds ...Kind) (Flow, error) {
	return find(ctx, st, kinds, func(s *entsql.Selector) {
		s.Where(entsql.In(s.C(flow.FieldID), entsql.Select(challenge.FieldFlowID).From(entsql.Table(challenge.Table)).Where(entsql.And(
			entsql.EQ(challenge.FieldSecretHash, linkHash(st.Keys, t, token)), entsql.GT(challenge.FieldExpiresAt, st.Now()),
		))))
	})
}

// Challenges are those of one flow and method that can still be answered.
type Challenges struct {
	flow   Flow
	method method.Type
	keys   *secret.Keyring
	live   []*ent.Challenge
}

// Challenges reads what was issued under a method's name. It fails if all have expired.
func (f Flow) Challenges(ctx context.Context, st *store.Store, t method.Type) (Challenges, error) {
	rows, err := f.challenges(st.Read, t).All(ctx)
	if err != nil {
		return Challenges{}, err
	}
	issued, now := len(rows), st.Now()
	live := slices.DeleteFunc(rows, func(row *ent.Challenge) bool { return !row.ExpiresAt.After(now) })
	if issued > 0 && len(live) == 0 {
		return Challenges{}, ErrExpired
	}
	for _, row := range live {
		if row.State, err = st.Keys.Open(challengePurpose, row.State); err != nil {
			return Challenges{}, err
		}
	}
	return Challenges{flow: f, method: t, keys: st.Keys, live: live}, nil
}

// Find returns the state of the code or link that answer is.
func (c Challenges) Find(answer secret.Plain) (state []byte, ok bool) {
	if row := c.find(answer); row != nil {
		return row.State, true
	}
	return nil, false
}

// States returns the state of each.
func (c Challenges) States() [][]byte {
	states := make([][]byte, len(c.live))
	for i, row := range c.live {
		states[i] = row.State
	}
	return states
}

func (c Challenges) find(answer secret.Plain) *ent.Challenge {
	asCode, asLink := c.flow.codeHash(c.keys, c.method, answer), linkHash(c.keys, c.method, answer)
	for _, row := range c.live {
		if hmac.Equal(row.SecretHash, asCode) || hmac.Equal(row.SecretHash, asLink) {
			return row
		}
	}
	return nil
}

// Withdraw ends one challenge and leaves the flow as it is. Of racing calls, one gets its state.
func (c Challenges) Withdraw(ctx context.Context, tx *store.Tx, answer secret.Plain) (state []byte, err error) {
	row := c.find(answer)
	if row == nil {
		return nil, ErrExpired
	}
	return row.State, expiredIfNone(tx.Challenge.Delete().Where(challenge.ID(row.ID)).Exec(ctx))
}
