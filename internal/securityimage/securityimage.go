// Package securityimage holds the pictures that people choose against phishing:
// a page or a mail that lacks a person's own may not be ours.
package securityimage

import (
	"embed"
	"io/fs"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/selfsame-id/selfsame/internal/fault"
)

// A file's name is its id, which accounts store: never rename or remove one.
//
//go:embed pictures/*.svg
var pictures embed.FS

// Path is where the pictures are served.
const Path = "/images/"

var ids = listIDs()

func listIDs() []string {
	files, _ := fs.Glob(pictures, "pictures/*.svg") // Only a bad pattern fails.
	for i, file := range files {
		files[i] = strings.TrimSuffix(strings.TrimPrefix(file, "pictures/"), ".svg")
	}
	return files
}

// Image is one picture, as the APIs show it.
type Image struct {
	ID   string `json:"id"`
	Name string `json:"name"`
	URL  string `json:"url"`
}

// Gallery is the public URL of the service that shows the pictures.
type Gallery string

// All returns every picture, by name.
func (g Gallery) All() []*Image {
	all := make([]*Image, len(ids))
	for i, id := range ids {
		all[i] = g.Find(id)
	}
	return all
}

// Find returns nil for an id that no picture has.
func (g Gallery) Find(id string) *Image {
	if !slices.Contains(ids, id) {
		return nil
	}
	name := strings.ToUpper(id[:1]) + strings.ReplaceAll(id[1:], "-", " ")
	return &Image{ID: id, Name: name, URL: string(g) + Path + id + ".svg"}
}

// Check refuses an id that no picture has, and blames field.
func Check(field, id string) error {
	if !slices.Contains(ids, id) {
		return fault.Invalid(field, "There is no such image. Choose one of securityImages.")
	}
	return nil
}

// Draw returns the id of a picture at random.
func Draw() string {
	return ids[rand.N(len(ids))] //nolint:gosec // The runtime seeds this ChaCha8, and one in thirty is no key.
}

// File returns the SVG of a name such as fox.svg.
func File(name string) ([]byte, bool) {
	svg, err := pictures.ReadFile("pictures/" + name)
	return svg, err == nil
}
