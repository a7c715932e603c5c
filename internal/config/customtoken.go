package config

import (
	"time"

	"github.com/selfsame-id/selfsame/internal/secret"
)

// CustomToken says how the operator's own tokens are checked. With no key, they are refused.
type CustomToken struct {
	Secret secret.Plain `key:"secret" format:"masterSecret" doc:"Turns on custom tokens that your back end signs with HS256 and this secret, of 32 characters or more."`
	// PublicKey is hidden too, in case the private key is put there by mistake.
	PublicKey   secret.Plain  `key:"publicKey" doc:"Turns on custom tokens that your back end signs with ES256, EdDSA or RS256. One or more public keys, in PEM."`
	MaxLifetime time.Duration `key:"maxLifetime" default:"10m" min:"1s" max:"1h" doc:"A custom token that would last longer is refused."`
	AutoLink    bool          `key:"autoLink" default:"false" doc:"Lets a new subject with a verified address join the account that has verified the same one."`
}
