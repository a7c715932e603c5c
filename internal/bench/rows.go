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
	// first holds the speeds of the first population.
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
		if err := r.sweepRow(ctx); err != nil {
			return err
		}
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
		if err := r.signInRow(ctx); err != nil {
			return err
		}
	}
	for round := 0; round < r.rounds && r.wants("burst"); round++ {
		if err := r.burst(); err != nil {
			return err
		}
	}
	return r.idle("after the load")
}

// requestRows goes round the floor and the rows, so that each share is of a floor measured moments before.
func (r *run) requestRows(ctx context.Context) error {
	loads := map[string]work{"me": r.me, "userinfo": r.userinfo, "gateway": r.gateway, "refresh": r.refresh, "search": r.search}
	var rows []*series
	for _, name := range r.rows {
		if loads[name] != nil {
			rows = append(rows, &series{name: name, baseline: "the floor"})
		}
	}
	if len(rows) == 0 {
		return nil
	}
	bare, err := start(ctx, r.dir, []string{roleVariable + "=floor"}, r.self)
	if err != nil {
		return err
	}
	defer bare.stop()
	floor := &series{name: "floor"}
	for round := range r.rounds {
		if err := r.round(floor, bare, r.floor, 0); err != nil {
			return err
		}
		for _, row := range rows {
			if err := errors.Join(r.warm(), r.round(row, r.server, loads[row.name], floor.samples[round].rate)); err != nil {
				return err
			}
		}
	}
	fmt.Println(floor)
	r.print(rows...)
	return nil
}

func (r *run) signInRow(ctx context.Context) error {
	bare, row := &series{name: "argon2id"}, &series{name: "signin", baseline: "argon2id"}
	for range r.rounds {
		rate, err := bareHashRate(ctx, r.self, passhash.Params(r.config.Password.Argon2), r.duration)
		if err != nil {
			return err
		}
		bare.samples = append(bare.samples, sample{rate: rate})
		if err := r.round(row, r.server, r.signIn, rate); err != nil {
			return err
		}
	}
	fmt.Println(bare)
	r.print(row)
	return nil
}

func (r *run) sweepRow(ctx context.Context) error {
	row := &series{name: "sweep"}
	for range r.rounds {
		rate, err := r.sweepRate(ctx)
		if err != nil {
			return err
		}
		row.samples = append(row.samples, sample{rate: rate})
	}
	r.print(row)
	return nil
}

// warm has everyone call once, so that each row meets sessions that are in use.
func (r *run) warm() error {
	_, err := repeat(r.server.address, activeUsers, r.me)
	return err
}

// round sustains a load, and adds how it went to a row.
func (r *run) round(row *series, target *process, do work, baseRate float64) error {
	before, beforeErr := target.cpu()
	outcome, err := sustain(target.address, r.duration, do)
	after, afterErr := target.cpu()
	if err := errors.Join(err, beforeErr, afterErr); err != nil {
		return fmt.Errorf("%s: %w", row.name, err)
	}
	got := sample{rate: outcome.rate(), cpu: (after - before) / time.Duration(len(outcome.waits)), p99: outcome.p99()}
	if baseRate > 0 {
		got.share = got.rate / baseRate
	}
	row.samples = append(row.samples, got)
	return nil
}

func (r *run) print(rows ...*series) {
	for _, row := range rows {
		if first, ok := r.first[row.name]; ok {
			fmt.Printf("%s   keeps %.0f%%\n", row, 100*row.speed()/first)
			continue
		}
		r.first[row.name] = row.speed()
		fmt.Println(row)
	}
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
