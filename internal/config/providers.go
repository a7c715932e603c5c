package config

// Provider is one OAuth 2 or OpenID Connect provider.
type Provider struct{}
