package transfer

import (
	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/passhash"
	"github.com/selfsame-id/selfsame/internal/store"
)

// Service imports and exports people.
type Service struct {
	Store     *store.Store
	Directory *identities.Directory
	Methods   *method.Registry
	Audit     *audit.Log
	Hashes    *passhash.Pool
	// States has an entry for each method whose strategies hold a state, on offer or not.
	States map[method.Type]StateCodec
	// Authenticator returns the strategy for another system's TOTP seed, as an export would have it.
	Authenticator func(TOTP) (Strategy, error)
}

// StateCodec carries a method's state between stores.
type StateCodec struct {
	// Export unseals a state. It is nil where that is not sealed.
	Export func(stored string) (string, error)
	// Import checks a state, and returns it as it is stored.
	Import func(exported string) (string, error)
}

func valueOf[T any](pointer *T) (value T) {
	if pointer != nil {
		value = *pointer
	}
	return value
}
