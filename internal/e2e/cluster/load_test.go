//go:build node && linux

package cluster

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

const (
	workers = 4
	// pace bounds the load: each worker rests this long between rounds.
	pace = 100 * time.Millisecond
	// codePatience is how long a worker waits for a code before it drops that sign-up.
	codePatience = 2 * time.Second
)

// person is what the service has told one caller.
type person struct {
	email string
	// passwords may be in force: the last acknowledged, and one whose answer was lost.
	passwords []string
	// id is set once the sign-up is acknowledged.
	id, accessToken, refreshToken string
	changes                       int
}

// load signs people up, changes their passwords and refreshes their sessions.
type load struct {
	*site
	// mayHangUp lets a call go unanswered, for tests that kill nodes.
	mayHangUp bool
	stop      func()

	begun, signUps, changes, refreshes, refusals atomic.Int64

	mu     sync.Mutex
	people []*person
}

// startLoad returns once each kind of write has been acknowledged.
func startLoad(s *site, mayHangUp bool) *load {
	s.t.Helper()
	ctx, cancel := context.WithCancel(s.t.Context())
	var running sync.WaitGroup
	l := &load{site: s, mayHangUp: mayHangUp, stop: func() { cancel(); running.Wait() }}
	s.t.Cleanup(l.stop)
	for worker := range workers {
		running.Go(func() { l.work(ctx, worker) })
	}
	l.awaitService()
	return l
}

// awaitMore waits until each counter has grown.
func (l *load) awaitMore(what string, counters ...*atomic.Int64) {
	l.t.Helper()
	goals := make([]int64, len(counters))
	for i, counter := range counters {
		// Each worker may have had one call under way already.
		goals[i] = counter.Load() + workers + 1
	}
	for i, counter := range counters {
		eventually(l.t, what, func() bool { return counter.Load() >= goals[i] || l.t.Failed() })
	}
	if l.t.Failed() {
		l.t.FailNow()
	}
}

func (l *load) awaitService() {
	l.t.Helper()
	l.awaitMore("every kind of write succeeds", &l.signUps, &l.changes, &l.refreshes)
}

func (l *load) work(ctx context.Context, worker int) {
	var current *person
	for round := 0; ctx.Err() == nil; round++ {
		if p := l.join(ctx, fmt.Sprintf("person-%d-%d@example.com", worker, round)); p != nil {
			current = p
		}
		if current != nil {
			l.change(current, fmt.Sprintf("walnut-lantern-drift-%d", round))
			l.renew(current)
		}
		time.Sleep(pace)
	}
}

// acknowledged fails the test on any answer but success and 503.
func (l *load) acknowledged(what string, r reply) bool {
	switch {
	case r.ok():
		return true
	case r.unavailable(), r.err != nil && l.mayHangUp:
		l.refusals.Add(1)
	case l.t.Context().Err() == nil:
		l.t.Errorf("%s: want success or 503, got %s", what, r)
	}
	return false
}

func (l *load) join(ctx context.Context, email string) *person {
	r := l.post("signup/identify", object{"email": email})
	if !l.acknowledged("signup/identify", r) {
		return nil
	}
	l.begun.Add(1)
	p := &person{email: email}
	l.mu.Lock()
	l.people = append(l.people, p)
	l.mu.Unlock()
	for deadline := time.Now().Add(codePatience); len(l.codes(email)) == 0; time.Sleep(10 * time.Millisecond) {
		if ctx.Err() != nil || time.Now().After(deadline) {
			return nil
		}
	}
	r = l.post("signup/verify", object{"flow": r.text("flow"), "code": l.codes(email)[0]})
	if !l.acknowledged("signup/verify", r) {
		return nil
	}
	p.passwords = []string{firstPassword}
	r = l.post("signup/create", object{"flow": r.text("flow"), "methods": []object{withPassword(firstPassword)}})
	if !l.acknowledged("signup/create", r) {
		return nil
	}
	p.id, p.accessToken, p.refreshToken = r.text("user.id"), r.text("accessToken"), r.text("refreshToken")
	l.signUps.Add(1)
	return p
}

func (l *load) change(p *person, password string) {
	if len(p.passwords) > 1 {
		return // Trying many candidates afterwards would lock the account.
	}
	p.passwords = append(p.passwords, password)
	if l.acknowledged("changePassword", l.changePassword(p.accessToken, password)) {
		p.passwords = []string{password}
		p.changes++
		l.changes.Add(1)
	}
}

func (l *load) renew(p *person) {
	if r := l.refresh(p.refreshToken); l.acknowledged("refresh", r) {
		p.accessToken, p.refreshToken = r.text("accessToken"), r.text("refreshToken")
		l.refreshes.Add(1)
	}
}

// finish waits for service to resume, ends the load, and holds the service to
// all that it said. Others is the number of accounts that the test made itself.
func (l *load) finish(db *sql.DB, others int) {
	l.t.Helper()
	l.awaitService()
	l.stop()
	accounts := others
	for _, p := range l.people {
		if l.checkAccount(p) {
			accounts++
		}
	}
	for _, table := range []string{"identities", "profiles", "identifiers", "auth_strategies"} {
		if rows := count(l.t, db, table); rows != accounts {
			l.t.Errorf("%s has %d rows for %d accounts that work", table, rows, accounts)
		}
	}
	for _, p := range l.people {
		eventually(l.t, "all mail has reached "+p.email, func() bool { return len(l.codes(p.email)) > 0 && l.notices(p.email) >= p.changes })
	}
	l.t.Logf("%d sign-ups, %d password changes and %d refreshes kept; %d calls refused or cut off",
		l.signUps.Load(), l.changes.Load(), l.refreshes.Load(), l.refusals.Load())
}

// checkAccount reports whether the person can sign in, as they must once told so.
func (l *load) checkAccount(p *person) bool {
	l.t.Helper()
	works := slices.ContainsFunc(p.passwords, func(password string) bool {
		return l.settled(func() reply { return l.signIn(p.email, password) }).text("status") == "complete"
	})
	if p.id == "" {
		return works
	}
	if !works {
		l.t.Errorf("%s cannot sign in with the acknowledged password", p.email)
	}
	if r := l.settled(func() reply { return l.refresh(p.refreshToken) }); r.text("user.id") != p.id {
		l.t.Errorf("%s cannot use the acknowledged refresh token: %s", p.email, r)
	}
	return works
}

func (l *load) notices(email string) (n int) {
	for _, message := range l.mail.Messages(email) {
		if strings.Contains(message.Subject, "password was changed") {
			n++
		}
	}
	return n
}
