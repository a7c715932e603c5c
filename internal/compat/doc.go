// Package compat holds this version to what each release promised. Every folder
// of testdata is one release: its stores, its migrations' checksums and its interfaces.
package compat
