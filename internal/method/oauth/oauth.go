// Package oauth signs people in through OAuth 2 and OpenID Connect providers.
package oauth

import "github.com/selfsame-id/selfsame/internal/method"

// Type names the method.
const Type method.Type = "oauth"

// Preparation chooses a provider.
type Preparation struct {
	ProviderID string `json:"providerId"`
	ReturnTo   string `json:"returnTo"`
}
