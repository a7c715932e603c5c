package signin

import (
	"context"
	"encoding/json"

	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/secret"
)

// TypedPassword is a name and a password that come in one call.
type TypedPassword struct {
	Identification
	Kind     string
	Password secret.Plain
	// Device vouches for a short kind.
	Device method.DeviceProof
}

// WithPassword is Identify and then Verify, so it is under every rule that they are.
func (s *Service) WithPassword(ctx context.Context, in TypedPassword) (Outcome, error) {
	in.Method = method.Password
	begun, err := s.Identify(ctx, in.Identification)
	if err != nil {
		return Outcome{}, err
	}
	proof, err := json.Marshal(map[string]any{
		"kind": in.Kind, "password": in.Password.Reveal(),
		"device": map[string]string{"id": in.Device.ID, "token": in.Device.Token.Reveal()},
	})
	if err != nil {
		return Outcome{}, err
	}
	return s.Verify(ctx, begun.Pending.Flow, method.Password, proof)
}
