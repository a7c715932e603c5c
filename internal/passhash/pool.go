// Package passhash hashes passwords with argon2id, and verifies those hashes and
// the ones that people bring from other systems. Each takes many megabytes, so
// all of them pass through a pool that bounds how many run and how many wait.
package passhash

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"sync/atomic"
	"time"

	"github.com/alexedwards/argon2id"
	"golang.org/x/text/unicode/norm"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/secret"
)

var errBusy = fault.New(fault.Unavailable, "The service is busy. Try again in a moment.").After(2 * time.Second)

// Pool hashes and verifies passwords. It is safe for concurrent use.
type Pool struct {
	params argon2id.Params
	decoy  argon2Hash
	// admitted has a place for each call that runs or waits, and running one
	// for each that runs.
	admitted, running chan struct{}
	refused           atomic.Int64
}

// NewPool returns a pool that runs up to workers hashes at once, or one for
// each core if workers is 0. Up to queue more calls wait, and the rest are
// refused as UNAVAILABLE.
func NewPool(p Params, workers, queue int) *Pool {
	if workers == 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	return &Pool{
		params:   p.argon2id(),
		decoy:    p.decoy(),
		admitted: make(chan struct{}, workers+queue),
		running:  make(chan struct{}, workers),
	}
}

// Usage is how busy a pool is, and how many calls it has refused in all.
type Usage struct {
	Workers, Running, Waiting int
	Refused                   int64
}

// Usage takes no lock, so its figures may be a moment apart.
func (p *Pool) Usage() Usage {
	running := len(p.running)
	return Usage{Workers: cap(p.running), Running: running, Waiting: max(len(p.admitted)-running, 0), Refused: p.refused.Load()}
}

// Match is the outcome of Verify.
type Match struct {
	OK bool
	// Upgraded is a hash to store in place of an outdated one, or empty.
	Upgraded string
}

// Hash returns the PHC string of password in NFC.
func (p *Pool) Hash(ctx context.Context, password secret.Plain) (string, error) {
	if err := p.enter(ctx); err != nil {
		return "", err
	}
	defer p.leave()
	return p.hash(norm.NFC.String(password.Reveal()))
}

// Verify checks password against encoded. With no hash to check, pass an empty
// one: the same work is spent, so that time does not tell who has an account.
func (p *Pool) Verify(ctx context.Context, password secret.Plain, encoded string) (Match, error) {
	if encoded == "" {
		encoded = p.decoy.encode()
	}
	stored, err := parseStored(encoded)
	if err != nil {
		return Match{}, err
	}
	if err := p.enter(ctx); err != nil {
		return Match{}, err
	}
	defer p.leave()

	typed := password.Reveal()
	composed := norm.NFC.String(typed)
	tried := composed
	ok, err := p.try(stored, tried)
	if err == nil && !ok && typed != composed {
		// Another system may have hashed the bytes as they were typed.
		tried = typed
		ok, err = p.try(stored, tried)
	}
	if err != nil {
		return Match{}, fmt.Errorf("verify password: %w", err)
	}
	own, isArgon2 := stored.(argon2Hash)
	current := isArgon2 && own.costsAsMuchAs(p.decoy) && tried == composed
	if !ok || current || !provesAll(stored, tried) {
		return Match{OK: ok}, nil
	}
	upgraded, err := p.hash(composed)
	if err != nil {
		return Match{}, err
	}
	return Match{OK: true, Upgraded: upgraded}, nil
}

func (p *Pool) try(stored scheme, password string) (bool, error) {
	if _, fast := stored.(digestHash); fast {
		// An answer in microseconds would tell that the account exists.
		if _, err := p.decoy.matches([]byte(password)); err != nil {
			return false, err
		}
	}
	return stored.matches([]byte(password))
}

// provesAll reports whether a match shows that every byte was right. If not, a
// new hash of what was typed could shut out the real password.
func provesAll(stored scheme, password string) bool {
	if b, ok := stored.(bcryptHash); ok && !b.overSHA256 && len(password) >= bcryptReach {
		return false
	}
	// bcrypt and HMAC pad with zero bytes, so those prove nothing either.
	return !strings.Contains(password, "\x00")
}

// Wrap returns a fast digest inside argon2id. The same passwords match it, and
// each guess costs what it does against a hash of our own.
func (p *Pool) Wrap(ctx context.Context, canonical string) (string, error) {
	stored, err := parseStored(canonical)
	if err != nil {
		return "", err
	}
	fast, ok := stored.(digestHash)
	if !ok {
		return "", errors.New("only a fast digest can be wrapped")
	}
	if err := p.enter(ctx); err != nil {
		return "", err
	}
	defer p.leave()
	outer, err := p.hash(string(fast.sum))
	if err != nil {
		return "", err
	}
	return wrappedPrefix + fast.recipe.encode() + outer, nil
}

func (p *Pool) hash(input string) (string, error) {
	if err := Check(p.decoy.encode()); err != nil {
		return "", err
	}
	encoded, err := argon2id.CreateHash(input, &p.params)
	if err != nil {
		return "", fmt.Errorf("hash password: %w", err)
	}
	return encoded, nil
}

// Run does other costly work on a password within the same bound.
func (p *Pool) Run(ctx context.Context, work func()) error {
	if err := p.enter(ctx); err != nil {
		return err
	}
	defer p.leave()
	work()
	return nil
}

// enter waits for a worker's place, which leave gives back.
func (p *Pool) enter(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	select {
	case p.admitted <- struct{}{}:
	default:
		p.refused.Add(1)
		return errBusy
	}
	select {
	case p.running <- struct{}{}:
		return nil
	case <-ctx.Done():
		<-p.admitted
		return ctx.Err()
	}
}

func (p *Pool) leave() {
	<-p.running
	<-p.admitted
}
