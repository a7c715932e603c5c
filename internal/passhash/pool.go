// Package passhash hashes and verifies passwords with argon2id. Each hash takes
// many megabytes, so all of them pass through a pool that bounds how many run
// and how many wait.
package passhash

import (
	"context"
	"fmt"
	"runtime"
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
	decoy  string
	// admitted has a place for each call that runs or waits, and running one
	// for each that runs.
	admitted, running chan struct{}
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
	return p.hash(password)
}

// Verify checks password against encoded. With no hash to check, pass an empty
// one: the same work is spent, so that time does not tell who has an account.
func (p *Pool) Verify(ctx context.Context, password secret.Plain, encoded string) (Match, error) {
	if encoded == "" {
		encoded = p.decoy
	}
	stored, err := storedParams(encoded)
	if err != nil {
		return Match{}, err
	}
	if err := p.enter(ctx); err != nil {
		return Match{}, err
	}
	defer p.leave()

	typed := password.Reveal()
	composed := norm.NFC.String(typed)
	outdated := stored != p.params
	ok, err := argon2id.ComparePasswordAndHash(composed, encoded)
	if err == nil && !ok && typed != composed {
		// Another system may have hashed the bytes as they were typed.
		outdated = true
		ok, err = argon2id.ComparePasswordAndHash(typed, encoded)
	}
	if err != nil {
		return Match{}, fmt.Errorf("verify password: %w", err)
	}
	if !ok || !outdated {
		return Match{OK: ok}, nil
	}
	upgraded, err := p.hash(password)
	if err != nil {
		return Match{}, err
	}
	return Match{OK: true, Upgraded: upgraded}, nil
}

func (p *Pool) hash(password secret.Plain) (string, error) {
	if err := checkBounds(p.params); err != nil {
		return "", err
	}
	encoded, err := argon2id.CreateHash(norm.NFC.String(password.Reveal()), &p.params)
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
