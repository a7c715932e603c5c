//go:build tools

package main

// The generators that `make generate` runs, pinned through go.mod.
import (
	_ "entgo.io/ent/entc"
	_ "github.com/99designs/gqlgen"
)
