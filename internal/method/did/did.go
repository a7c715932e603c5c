// Package did signs people in by a key of their decentralised identifier.
package did

import "github.com/selfsame-id/selfsame/internal/method"

// Type names the method.
const Type method.Type = "did"

// Preparation names the DID.
type Preparation struct {
	DID string `json:"did"`
}
