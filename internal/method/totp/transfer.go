package totp

import (
	"encoding/json"

	"github.com/selfsame-id/selfsame/internal/fault"
)

// ExportState unseals a State. The last step goes along, so that a used code stays used.
func (m *Method) ExportState(sealed string) (string, error) {
	s, err := openState(m.keys, sealed)
	if err != nil {
		return "", err
	}
	plain, err := json.Marshal(s)
	return string(plain), err
}

// ImportState reverses ExportState.
func (m *Method) ImportState(exported string) (string, error) {
	var s state
	if json.Unmarshal([]byte(exported), &s) != nil || s.LastStep < 0 {
		return "", fault.Invalid("state", "The TOTP seed is not as an export writes it.")
	}
	seed, err := s.normalized()
	if err != nil {
		return "", err
	}
	return state{Seed: seed, LastStep: s.LastStep}.seal(m.keys), nil
}
