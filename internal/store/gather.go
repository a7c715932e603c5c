package store

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"
	"sync"
	"time"
)

// gatherer lets calls that wait together share one trip to the database. No call
// waits for company: a trip sets off as soon as a connection is free for it.
type gatherer[In, Out any] struct {
	// trips is how many may be under way at once.
	trips int
	// travel makes one trip. It calls board once, as late as it can, and fills in the calls that it gets.
	// An error is everyone's.
	travel func(board func() []*call[In, Out]) error
	// patience is how long a call waits. So a stalled store collects no more calls than arrive in that time.
	patience time.Duration
	// writes makes a call that is under way wait for its outcome, since it may take effect.
	writes bool

	mu       sync.Mutex
	waiting  []*call[In, Out]
	underWay int
}

// maxGroup keeps one trip short, however many wait.
const maxGroup = 256

type call[In, Out any] struct {
	in   In
	out  Out
	err  error
	done chan struct{}
}

// do returns the outcome of a trip that began after it was called.
func (g *gatherer[In, Out]) do(ctx context.Context, in In) (none Out, _ error) {
	if err := ctx.Err(); err != nil {
		return none, err
	}
	c := &call[In, Out]{in: in, done: make(chan struct{})}
	g.join(c)
	timeout := time.NewTimer(g.patience)
	defer timeout.Stop()
	for {
		select {
		case <-c.done:
			if c.err != nil {
				return none, c.err
			}
			return c.out, nil
		case <-ctx.Done():
			g.withdraw(c)
			return none, ctx.Err()
		case <-timeout.C:
			if g.withdraw(c) || !g.writes {
				return none, errTimedOut
			}
		}
	}
}

func (g *gatherer[In, Out]) join(c *call[In, Out]) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.waiting = append(g.waiting, c)
	if g.underWay < g.trips {
		g.underWay++
		go g.serve()
	}
}

// withdraw keeps a call that was given up from taking effect. It reports false for one that has set off.
func (g *gatherer[In, Out]) withdraw(c *call[In, Out]) bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	place := slices.Index(g.waiting, c)
	if place >= 0 {
		g.waiting = slices.Delete(g.waiting, place, place+1)
	}
	return place >= 0
}

func (g *gatherer[In, Out]) serve() {
	for g.stillNeeded() {
		board := sync.OnceValue(g.take)
		err := g.survive(board)
		for _, c := range board() {
			if err != nil {
				c.err = err
			}
			close(c.done)
		}
	}
}

// survive turns a trip's panic into its error: no request's handler is above it to do so.
func (g *gatherer[In, Out]) survive(board func() []*call[In, Out]) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	return g.travel(board)
}

func (g *gatherer[In, Out]) stillNeeded() bool {
	// Requests that are ready to run go first, and so join this trip. On an idle node there are none.
	runtime.Gosched()
	g.mu.Lock()
	defer g.mu.Unlock()
	if len(g.waiting) == 0 {
		g.underWay--
	}
	return len(g.waiting) > 0
}

func (g *gatherer[In, Out]) take() []*call[In, Out] {
	g.mu.Lock()
	defer g.mu.Unlock()
	size := min(len(g.waiting), maxGroup)
	group := slices.Clone(g.waiting[:size])
	g.waiting = slices.Delete(g.waiting, 0, size)
	return group
}
