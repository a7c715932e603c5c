package webauthn

import (
	"encoding/json"

	"github.com/selfsame-id/selfsame/internal/fault"
)

// ImportState checks the State of a key from another store.
func ImportState(exported string) (string, error) {
	var k key
	if json.Unmarshal([]byte(exported), &k) != nil || len(k.ID) == 0 || len(k.PublicKey) == 0 {
		return "", fault.Invalid("state", "The key is not as an export writes it.")
	}
	return k.state()
}
