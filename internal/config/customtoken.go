package config

// CustomToken says how the operator's own tokens are checked.
type CustomToken struct{}
