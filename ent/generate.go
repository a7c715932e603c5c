// Package ent is the data model, generated from ent/schema.
package ent

//go:generate go run entc.go
