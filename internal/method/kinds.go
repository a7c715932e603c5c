package method

import (
	"encoding/json"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/secret"
)

// DefaultKind is the kind of an ordinary password, the one that an account's status speaks of.
const DefaultKind = "password"

// Kind is one of the passwords that a person can hold side by side.
type Kind struct {
	Name string
	// Short kinds work only with a mobile device, so none is a way in by itself.
	Short bool
	// Attempts, unless zero, replaces the usual number of wrong guesses before a lockout.
	Attempts int
}

// Kinded is a method whose strategies come in kinds, each with its own count of failures.
type Kinded interface {
	Kind(name string) (Kind, error)
	// Screen returns the kind that a proof is for. It runs before the guess is
	// counted, so that someone without the device cannot block a short kind.
	Screen(Attempt) (Kind, error)
}

// DeviceProof shows possession of a mobile device.
type DeviceProof struct {
	ID    string       `json:"id"`
	Token secret.Plain `json:"token" doc:"From the device's registration."`
}

// Devices are a person's active mobile devices.
type Devices interface {
	Find(DeviceProof) (id uuid.UUID, ok bool)
}

// DevicePass is the record of a proof by a mobile device.
var DevicePass = Pass{Type: Device, AMR: "swk", Channel: "device"}

// PasswordBody is the proof, and the enrollment, of a password that came as an argument.
func PasswordBody(kind string, password secret.Plain) json.RawMessage {
	body, _ := json.Marshal(map[string]string{"kind": kind, "password": password.Reveal()}) // Strings always encode.
	return body
}
