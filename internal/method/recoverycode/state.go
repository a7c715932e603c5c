package recoverycode

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/selfsame-id/selfsame/internal/fault"
)

const sealPurpose = "recovery codes"

// ExportState returns the digests in a State, in a form that any store can import.
func (m *Method) ExportState(state string) (string, error) {
	sealed, err := base64.RawStdEncoding.DecodeString(state)
	if err != nil {
		return "", fmt.Errorf("decode recovery codes: %w", err)
	}
	plain, err := m.keys.Open(sealPurpose, sealed)
	if err != nil {
		return "", fmt.Errorf("open recovery codes: %w", err)
	}
	return string(plain), nil
}

// ImportState reverses ExportState.
func (m *Method) ImportState(exported string) (string, error) {
	var left []unused
	err := json.Unmarshal([]byte(exported), &left)
	if err != nil || len(left) > count || slices.ContainsFunc(left, func(u unused) bool { return !u.Hash.Valid() }) {
		return "", fault.Invalid("state", "The recovery codes are not as an export writes them.")
	}
	return m.encode(left), nil
}

func (m *Method) encode(left []unused) string {
	plain, _ := json.Marshal(left) // Numbers and bytes always encode.
	return base64.RawStdEncoding.EncodeToString(m.keys.Seal(sealPurpose, plain))
}

func (m *Method) decode(state string) ([]unused, error) {
	plain, err := m.ExportState(state)
	if err != nil {
		return nil, err
	}
	var left []unused
	if err := json.Unmarshal([]byte(plain), &left); err != nil {
		return nil, fmt.Errorf("read recovery codes: %w", err)
	}
	return left, nil
}
