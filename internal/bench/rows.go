package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync/atomic"
	"time"

	"github.com/selfsame-id/selfsame/internal/passhash"
)

const (
	burstSize = 200
	// settling is how long a server is left alone before its memory counts as idle.
	settling = 4 * time.Second
)

// run measures one store with one population.
type run struct {
	options
	*site
	self   string
	server *process
	// first holds the rates of the first population.
	first map[string]float64
}

func measure(ctx context.Context, opts options, kind string, users int, first map[string]float64) (err error) {
	r := &run{options: opts, first: first}
	if r.self, err = os.Executable(); err != nil {
		return err
	}
	began := time.Now()
	r.site = &site{users: users}
	defer func() { err = errors.Join(err, r.close()) }()
	if err := r.open(ctx, kind); err != nil {
		return err
	}
	fmt.Printf("\n%s, %d users and sessions, seeded in %.0f s\n", r.description, users, time.Since(began).Seconds())
	if err := r.serverRows(ctx); err != nil {
		return err
	}
	if r.wants("sweep") {
		rate, err := r.sweepRate(ctx)
		if err != nil {
			return err
		}
		r.print("sweep", rate, "expired sessions deleted")
	}
	if r.wants("plans") {
		return r.checkPlans(ctx)
	}
	return nil
}

func (r *run) serverRows(ctx context.Context) (err error) {
	if r.profile == "" {
		r.server, err = start(ctx, r.dir, r.environ, r.binary, "serve")
	} else {
		r.server, err = start(ctx, r.dir, append(slices.Clone(r.environ), roleVariable+"=profiled"), r.self, r.profile)
	}
	if err != nil {
		return err
	}
	defer r.server.stop()
	if err := r.idle("after start"); err != nil {
		return err
	}
	if err := r.requestRows(ctx); err != nil {
		return err
	}
	if r.wants("signin") {
		bare, err := bareHashRate(ctx, r.self, passhash.Params(r.config.Password.Argon2), r.duration)
		if err != nil {
			return err
		}
		r.print("argon2id", bare, "")
		if _, err := r.row("signin", r.server, r.signIn, "argon2id", bare); err != nil {
			return err
		}
	}
	if r.wants("burst") {
		if err := r.burst(); err != nil {
			return err
		}
	}
	return r.idle("after the load")
}

func (r *run) requestRows(ctx context.Context) error {
	var floor float64
	for _, row := range []struct {
		name string
		do   work
	}{{"me", r.me}, {"userinfo", r.userinfo}, {"gateway", r.gateway}, {"refresh", r.refresh}, {"search", r.search}} {
		if !r.wants(row.name) {
			continue
		}
		if floor == 0 {
			bare, err := start(ctx, r.dir, []string{roleVariable + "=floor"}, r.self)
			if err != nil {
				return err
			}
			floor, err = r.row("floor", bare, r.floor, "", 0)
			if bare.stop(); err != nil {
				return err
			}
		}
		if err := r.warm(); err != nil {
			return err
		}
		if _, err := r.row(row.name, r.server, row.do, "the floor", floor); err != nil {
			return err
		}
	}
	return nil
}

// warm has everyone call once, so that each row meets sessions that are in use.
func (r *run) warm() error {
	_, err := repeat(r.server.address, activeUsers, r.me)
	return err
}

// row sustains a load, prints how it went and returns its rate.
func (r *run) row(name string, target *process, do work, baseline string, baseRate float64) (float64, error) {
	before, beforeErr := target.cpu()
	outcome, err := sustain(target.address, r.duration, do)
	after, afterErr := target.cpu()
	if err := errors.Join(err, beforeErr, afterErr); err != nil {
		return 0, fmt.Errorf("%s: %w", name, err)
	}
	note := fmt.Sprintf("%6d µs of CPU each   p99 %-8s", (after-before).Microseconds()/int64(len(outcome.waits)), outcome.p99())
	if baseline != "" {
		note += fmt.Sprintf(" %5.1f%% of %s", 100*outcome.rate()/baseRate, baseline)
	}
	r.print(name, outcome.rate(), note)
	return outcome.rate(), nil
}

func (r *run) print(name string, rate float64, note string) {
	if first, ok := r.first[name]; ok {
		note += fmt.Sprintf("   %.0f%% of the rate with %d users", 100*rate/first, r.populations[0])
	} else {
		r.first[name] = rate
	}
	fmt.Printf("%-9s %8.1f/s %s\n", name, rate, note)
}

func (r *run) idle(when string) error {
	if !r.wants("idle") {
		return nil
	}
	time.Sleep(settling)
	resident, err := r.server.mebibytes("VmRSS")
	own, ownErr := r.server.mebibytes("RssAnon")
	if err := errors.Join(err, ownErr); err != nil {
		return err
	}
	fmt.Printf("%-9s %.0f MiB resident %s, of which %.0f MiB is not mapped from files\n", "idle", resident, when, own)
	return nil
}

// burst reads for as long as a crowd is signing in.
func (r *run) burst() error {
	if err := r.warm(); err != nil {
		return err
	}
	var over atomic.Bool
	var reads result
	readErr := make(chan error)
	go func() {
		var err error
		reads, err = drive(r.server.address, connections, func(int) bool { return !over.Load() }, r.me)
		readErr <- err
	}()
	crowd, err := drive(r.server.address, burstSize, func(int) bool { return false }, r.signIn)
	over.Store(true)
	peak, peakErr := r.server.mebibytes("VmHWM")
	if err := errors.Join(err, <-readErr, peakErr); err != nil {
		return fmt.Errorf("burst: %w", err)
	}
	fmt.Printf("%-9s %d sign-ins in %.1f s; meanwhile %.0f reads/s, p99 %s; peak %.0f MiB\n",
		"burst", burstSize, crowd.elapsed.Seconds(), reads.rate(), reads.p99(), peak)
	return nil
}
