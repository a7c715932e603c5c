package config

// DID governs signing in with a decentralised identifier.
type DID struct{}
