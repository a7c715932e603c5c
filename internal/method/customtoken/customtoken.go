// Package customtoken signs people in by a JWT from the operator's own back end.
package customtoken

import "github.com/selfsame-id/selfsame/internal/method"

// Type names the method.
const Type method.Type = "custom-token"
