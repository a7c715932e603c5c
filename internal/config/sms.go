package config

// SMS says how text messages are sent.
type SMS struct{}
