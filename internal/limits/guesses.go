package limits

import (
	"cmp"
	"context"
	"time"

	"github.com/selfsame-id/selfsame/ent"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent/counter"
	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/flows"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/mail"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/store"
)

const (
	day              = 24 * time.Hour
	wrongCodesADay   = 20
	wrongCodesToWarn = 8
)

var errTooManyCodes = fault.New(fault.RateLimited, "Too many wrong codes. Try again later, or another way.")

// Guess is one proof about to be compared.
type Guess struct {
	Guard  method.Guard
	Method method.Type
	Kind   method.Kind
	// IdentityID is zero where nobody has the name that NameHash stands for.
	IdentityID uuid.UUID
	NameHash   []byte
	Audience   Audience

	flow *flows.Flow
}

// In returns a guess made within a flow.
func In(f flows.Flow, guard method.Guard, t method.Type) Guess {
	g := Guess{Guard: guard, Method: t, IdentityID: f.IdentityID, NameHash: f.NameHash, Audience: audienceOf(f), flow: &f}
	if f.Kind == flows.LoginID {
		// The address is what is being guessed at, from however many accounts.
		g.IdentityID = uuid.Nil
	}
	return g
}

func (l *Limiter) guessKey(g Guess) string {
	subject := string(g.NameHash)
	if g.IdentityID != uuid.Nil {
		subject = g.IdentityID.String()
	}
	if g.Kind.Short {
		// Only the device's holder gets to guess, so there is no stranger to count apart.
		g.Audience = Stranger
	}
	return l.key("guess", string(g.Method), g.Kind.Name, string(g.Audience), subject)
}

// tally is one way of counting a guess.
type tally interface {
	// count refuses the guess, or counts it as wrong in advance.
	count(context.Context, *store.Tx) error
	right(context.Context, *store.Tx) error
	// void takes back a guess that was never compared.
	void(context.Context, *store.Tx) error
	wrong(context.Context) error
}

// Try counts a guess and commits that, so that no race or crash gives a free
// one. Then it runs compare, and if that succeeds it runs then in a transaction.
func (l *Limiter) Try(ctx context.Context, g Guess, compare func() error, then func(*store.Tx) error) error {
	switch g.Guard {
	case method.Tries:
		return l.try(ctx, codeTally{limiter: l, guess: g, key: l.guessKey(g), flow: g.flow}, compare, then)
	case method.Lockout:
		key := l.guessKey(g)
		leave, err := l.gates.enter(ctx, key)
		if err != nil {
			return err
		}
		defer leave()
		return l.try(ctx, &passwordTally{limiter: l, guess: g, key: key}, compare, then)
	}
	if err := compare(); err != nil {
		return err
	}
	return l.store.InTx(ctx, then)
}

func (l *Limiter) try(ctx context.Context, t tally, compare func() error, then func(*store.Tx) error) error {
	if err := l.store.InTx(ctx, func(tx *store.Tx) error { return t.count(ctx, tx) }); err != nil {
		return err
	}
	err := compare()
	if err == nil {
		err = l.store.InTx(ctx, func(tx *store.Tx) error {
			if err := then(tx); err != nil {
				return err
			}
			return t.right(ctx, tx)
		})
	}
	if err == nil {
		return nil
	}
	// The books are settled even if the caller has hung up.
	settling := context.WithoutCancel(ctx)
	var unsettled error
	if fault.Has(err, fault.InvalidCredentials) {
		unsettled = t.wrong(settling)
	} else {
		unsettled = l.store.InTx(settling, func(tx *store.Tx) error { return t.void(settling, tx) })
	}
	return cmp.Or(unsettled, err)
}

// TryCode is Try for a code that the flow issued under name.
func (l *Limiter) TryCode(ctx context.Context, f flows.Flow, name method.Type, code secret.Plain, then func(*store.Tx) error) error {
	challenges, err := f.Challenges(ctx, l.store, name)
	if err != nil {
		return err
	}
	return l.Try(ctx, In(f, method.Tries, name), func() error {
		if _, ok := challenges.Find(method.CodeProof{Code: code}.Typed()); !ok {
			return method.ErrWrong
		}
		return nil
	}, then)
}

// TryEnrollment is the registry's Enroll, with any answer to the flow's challenge counted as a guess.
func (l *Limiter) TryEnrollment(ctx context.Context, methods *method.Registry, f flows.Flow, choice method.Choice, enrollment method.Enrollment) (strategy method.Strategy, err error) {
	enrollment.Now = l.store.Now()
	enroll := func() (err error) {
		strategy, err = methods.Enroll(ctx, choice, enrollment)
		return err
	}
	m, _ := methods.Get(choice.Type) // Enroll refuses one that is not on offer.
	if _, ok := m.(method.Inviter); !ok {
		err = enroll()
		return strategy, err
	}
	if enrollment.Challenges, err = f.Challenges(ctx, l.store, choice.Type); err != nil {
		return strategy, err
	}
	// Counted apart from sign-ins, or slips while setting up a new phone would block the old.
	err = l.Try(ctx, In(f, m.Spec().Guard, choice.Type+" enrollment"), enroll, func(*store.Tx) error { return nil })
	return strategy, err
}

// Spend lets a proof that works only once through this once.
func (l *Limiter) Spend(ctx context.Context, tx *store.Tx, t method.Type, once method.Once) error {
	// The mark outlasts the proof by an hour, for nodes whose clocks disagree.
	return change(ctx, tx, l.key("once", string(t), once.ID), uuid.Nil, once.Until.Sub(tx.Now)+time.Hour, func(c *ent.Counter) error {
		if c.Count++; c.Count > 1 {
			return method.ErrWrong
		}
		return nil
	})
}

// codeTally allows a few tries in a flow, and a few more in a day.
type codeTally struct {
	limiter *Limiter
	guess   Guess
	key     string
	flow    *flows.Flow
}

func (t codeTally) count(ctx context.Context, tx *store.Tx) error {
	if err := t.flow.CountTry(ctx, tx); err != nil {
		return err
	}
	return quota{key: t.key, limit: wrongCodesADay, window: day}.count(ctx, tx, errTooManyCodes)
}

func (t codeTally) right(ctx context.Context, tx *store.Tx) error { return t.void(ctx, tx) }

func (t codeTally) void(ctx context.Context, tx *store.Tx) error {
	if err := tx.Serialize(ctx, t.key); err != nil {
		return err
	}
	// An empty count must go: when its day ends would tell of a right code, and so of an account.
	if _, err := tx.Counter.Delete().Where(counter.ID(t.key), counter.CountLTE(1)).Exec(ctx); err != nil {
		return err
	}
	return tx.Counter.Update().Where(counter.ID(t.key)).AddCount(-1).Exec(ctx)
}

// wrong warns the owner, once a day, that whoever is guessing has passed their first step.
func (t codeTally) wrong(ctx context.Context) error {
	if t.flow.Next != flows.Verify || len(t.flow.Passed) == 0 || t.guess.IdentityID == uuid.Nil {
		return nil
	}
	return t.limiter.store.InTx(ctx, func(tx *store.Tx) error {
		person, err := identities.Lock(ctx, tx, t.guess.IdentityID)
		if err != nil {
			return err
		}
		return change(ctx, tx, t.limiter.key("warning", person.ID.String()), uuid.Nil, day, func(c *ent.Counter) error {
			if c.Count++; c.Count != wrongCodesToWarn {
				return nil
			}
			return t.limiter.audit.Record(ctx, tx, person, audit.Event{
				Type: audit.SecondStepGuessed, Actor: audit.System, Details: audit.Details{"method": t.guess.Method},
				Notice: mail.Message{Template: mail.SecondStepGuessed},
			})
		})
	})
}

// UnlockKind clears a person's counts of wrong passwords of one kind.
func (l *Limiter) UnlockKind(ctx context.Context, tx *store.Tx, identityID uuid.UUID, kind string) error {
	var keys []string
	for _, audience := range []Audience{Stranger, KnownBrowser, SignedIn} {
		keys = append(keys, l.guessKey(Guess{Method: method.Password, Kind: method.Kind{Name: kind}, IdentityID: identityID, Audience: audience}))
	}
	_, err := tx.Counter.Delete().Where(counter.IDIn(keys...)).Exec(ctx)
	return err
}
