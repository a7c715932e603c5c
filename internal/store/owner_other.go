//go:build !unix

package store

// matchOwner has nothing to do where a new file takes its rights from its directory.
func matchOwner(_, _ string) error { return nil }
