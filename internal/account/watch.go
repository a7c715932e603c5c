package account

import (
	"context"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/sessions"
)

const (
	// watchInterval is how often a watch asks the store, which is all that nodes share.
	watchInterval = 500 * time.Millisecond

	maxWatchesEach = 10
	maxWatches     = 2000
)

// Watch delivers what happens to the caller's account from now on. The channel
// closes once their credential would be refused, or ctx ends.
func (s *Service) Watch(ctx context.Context, caller *sessions.Caller) (<-chan *audit.Activity, error) {
	feed, err := audit.FromNow(ctx, s.Store.Read, caller.User.ID)
	if err != nil {
		return nil, err
	}
	if err := s.watches.enter(caller.User.ID); err != nil {
		return nil, err
	}
	events := make(chan *audit.Activity)
	go func() {
		defer close(events)
		defer s.watches.leave(caller.User.ID)
		s.relay(ctx, caller, feed, events)
	}()
	return events, nil
}

// relay also stops when the store fails. The client then connects again, and is told why.
func (s *Service) relay(ctx context.Context, caller *sessions.Caller, feed *audit.Feed, events chan<- *audit.Activity) {
	ticks := time.Tick(watchInterval)
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticks:
		}
		// The session is checked second, so that nothing from after its end gets out.
		items, err := feed.Next(ctx, s.Store.Read)
		if err != nil || s.Sessions.Recheck(ctx, caller) != nil {
			return
		}
		for _, item := range items {
			select {
			case <-ctx.Done():
				return
			case events <- item:
			}
		}
	}
}

// watches counts the open watches of one node.
type watches struct {
	mu    sync.Mutex
	each  map[uuid.UUID]int
	total int
}

func (w *watches) enter(id uuid.UUID) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	switch {
	case w.each[id] >= maxWatchesEach:
		return fault.New(fault.LimitReached, "An account holds at most 10 open subscriptions. Close one first.")
	case w.total >= maxWatches:
		return fault.New(fault.Unavailable, "Too many subscriptions are open. Try again later.").After(time.Minute)
	case w.each == nil:
		w.each = map[uuid.UUID]int{}
	}
	w.each[id]++
	w.total++
	return nil
}

func (w *watches) leave(id uuid.UUID) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.total--
	if w.each[id]--; w.each[id] == 0 {
		delete(w.each, id)
	}
}
