package webhooks

import (
	"errors"
	"sync"

	"github.com/google/uuid"
)

var errStalled = errors.New("held back, since the endpoint's last try timed out")

// stalls lets an endpoint that timed out have one worker at a time until it
// answers again, which leaves the rest to the other webhooks.
type stalls struct {
	// endpoints has a *sync.Mutex for each webhook that is stalled.
	endpoints sync.Map
}

func (s *stalls) guard(id uuid.UUID, try func() error) error {
	if entry, stalled := s.endpoints.Load(id); stalled {
		turn := entry.(*sync.Mutex)
		if !turn.TryLock() {
			return errStalled
		}
		defer turn.Unlock()
	}
	err := try()
	if errors.Is(err, errTimeout) {
		s.endpoints.LoadOrStore(id, new(sync.Mutex))
	} else {
		s.endpoints.Delete(id)
	}
	return err
}
