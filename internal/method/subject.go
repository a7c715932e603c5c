package method

import (
	"context"
	"encoding/json"
	"net/url"
	"time"
)

// Subject is who an outside party, or a key, says the caller is. It is stored
// as an identifier whose type is the method's.
type Subject struct {
	// Namespace and ID together are unique. Namespace is a provider's id, or empty.
	Namespace string `json:"namespace,omitempty"`
	ID        string `json:"id"`

	// Email and Phone are as the outside party spells them.
	Email         string `json:"email,omitempty"`
	EmailVerified bool   `json:"emailVerified,omitempty"`
	Phone         string `json:"phone,omitempty"`
	Name          string `json:"name,omitempty"`
	AvatarURL     string `json:"avatarUrl,omitempty"`
	// RawProfile is a JSON object, or nil. It holds no token.
	RawProfile json.RawMessage `json:"rawProfile,omitempty"`

	// SignsUp lets a subject that nobody has linked make an account.
	SignsUp bool `json:"signsUp,omitempty"`
	// AutoLink lets it join the account that has verified the same address.
	AutoLink bool `json:"autoLink,omitempty"`
}

// Once names a proof that is refused, after its first use, until it expires anyway.
type Once struct {
	ID    string
	Until time.Time
}

// Redirector is a method that sends the browser to an outside party. The Secret
// of the link that it prepares comes back as the parameter state.
type Redirector interface {
	Method
	// Return finishes with the outside party, and says where the browser goes
	// next. It reports a failure there, and then returns no challenge.
	Return(context.Context, Callback) (location string, answer *Challenge, err error)
}

// Callback is a browser that has come back from an outside party.
type Callback struct {
	Provider string
	Params   url.Values
	// State is that of the challenge that was prepared. Each comes back once.
	State []byte
	Now   time.Time
}
