package web

import (
	"context"
	"sync"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"
	"golang.org/x/time/rate"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/visitor"
)

// throttledNetworks bounds the throttle's memory. The quietest is forgotten first.
const throttledNetworks = 50_000

// Throttle limits the rate of requests from each network. It is kept by each
// node for itself: the limits that protect accounts are in package limits.
type Throttle struct {
	perMinute int
	now       func() time.Time

	mu      sync.Mutex
	buckets *simplelru.LRU[string, *rate.Limiter]
}

// NewThrottle allows each network a minute's requests at once, and then that rate.
func NewThrottle(perMinute int, now func() time.Time) *Throttle {
	buckets, _ := simplelru.NewLRU[string, *rate.Limiter](throttledNetworks, nil) // Fails only for a size below one.
	return &Throttle{perMinute: perMinute, now: now, buckets: buckets}
}

// Take counts a request, or refuses it. A nil Throttle refuses nothing.
func (t *Throttle) Take(ctx context.Context) error {
	if t == nil {
		return nil
	}
	network := visitor.From(ctx).Network()
	t.mu.Lock()
	defer t.mu.Unlock()
	bucket, ok := t.buckets.Get(network)
	if !ok {
		bucket = rate.NewLimiter(rate.Limit(t.perMinute)/60, t.perMinute)
		t.buckets.Add(network, bucket)
	}
	if bucket.AllowN(t.now(), 1) {
		return nil
	}
	return fault.New(fault.RateLimited, "Too many requests. Slow down and try again.").After(time.Minute / time.Duration(t.perMinute))
}
