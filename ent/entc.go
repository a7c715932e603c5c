//go:build ignore

package main

import (
	"log"

	"entgo.io/ent/entc"
	"entgo.io/ent/entc/gen"
)

func main() {
	whole, err := gen.NewStorage("sql")
	if err != nil {
		log.Fatal(err)
	}
	// Only tests and `make migration` need the migrate package. The second pass writes
	// a client that does not import it, which keeps Atlas and HCL out of the server.
	lean := *whole
	lean.SchemaMode &^= gen.Migrate
	for _, storage := range []*gen.Storage{whole, &lean} {
		if err := entc.Generate("./schema", &gen.Config{Storage: storage, Features: []gen.Feature{gen.FeatureUpsert}}); err != nil {
			log.Fatal(err)
		}
	}
}
