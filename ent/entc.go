//go:build ignore

package main

import (
	"log"

	"entgo.io/ent/entc"
	"entgo.io/ent/entc/gen"
)

func main() {
	config := &gen.Config{Features: []gen.Feature{gen.FeatureUpsert}}
	if err := entc.Generate("./schema", config); err != nil {
		log.Fatal(err)
	}
}
