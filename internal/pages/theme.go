package pages

import (
	"errors"
	"fmt"
	"math"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
)

const (
	logoPath = "/assets/logo"
	// readable is the contrast that WCAG AA asks of text.
	readable = 4.5
)

// Theme is what the operator chose of the pages' looks.
type Theme struct {
	// Color is written #rrggbb.
	Color   string
	LogoURL string
	Logo    *Logo
}

// Logo is a picture that we serve ourselves.
type Logo struct {
	contentType string
	content     []byte
}

// ReadLogo reads a picture from a file.
func ReadLogo(file string) (*Logo, error) {
	contentType, ok := map[string]string{
		".svg": "image/svg+xml", ".png": "image/png", ".jpg": "image/jpeg", ".jpeg": "image/jpeg", ".webp": "image/webp",
	}[strings.ToLower(filepath.Ext(file))]
	if !ok {
		return nil, errors.New("the name must end in .svg, .png, .jpg or .webp")
	}
	content, err := os.ReadFile(file) //nolint:gosec // The operator names it.
	return &Logo{contentType, content}, err
}

func (t Theme) logo() string {
	if t.Logo != nil {
		return logoPath
	}
	return t.LogoURL
}

// logoSource is what img-src needs added for the logo.
func (t Theme) logoSource() string {
	u, err := url.Parse(t.LogoURL)
	if err != nil || u.Host == "" {
		return ""
	}
	return " " + u.Scheme + "://" + u.Host
}

func (t Theme) serveLogo(w http.ResponseWriter, r *http.Request) {
	if t.Logo == nil {
		http.NotFound(w, r)
		return
	}
	w.Header().Set("Content-Type", t.Logo.contentType)
	_, _ = w.Write(t.Logo.content) // Only a visitor who has left makes this fail.
}

// serveStyle holds the colour against --well of style.css, the surface nearest to it in
// each scheme. The text on a button, --card, is further off, and so is readable too.
func (t Theme) serveStyle(w http.ResponseWriter, _ *http.Request) {
	chosen := parseColor(t.Color)
	w.Header().Set("Content-Type", "text/css; charset=utf-8")
	_, _ = fmt.Fprintf(w, ":root { --accent: %s; }\n@media (prefers-color-scheme: dark) { :root { --accent: %s; } }\n",
		chosen.readableOn(parseColor("#f0f1f3"), color{}), chosen.readableOn(parseColor("#272b32"), color{255, 255, 255}))
}

// color is red, green and blue, each a whole number up to 255.
type color [3]float64

func parseColor(text string) color {
	n, _ := strconv.ParseUint(strings.TrimPrefix(text, "#"), 16, 24) // The settings have checked it.
	return color{float64(n >> 16), float64(n >> 8 & 0xff), float64(n & 0xff)}
}

func (c color) String() string { return fmt.Sprintf("#%02x%02x%02x", int(c[0]), int(c[1]), int(c[2])) }

// readableOn mixes in as little of toward as makes c readable on background.
func (c color) readableOn(background, toward color) color {
	for percent := range 100 {
		var mixed color
		for i := range mixed {
			mixed[i] = math.Round(c[i] + (toward[i]-c[i])*float64(percent)/100)
		}
		a, b := mixed.luminance()+0.05, background.luminance()+0.05
		if max(a, b)/min(a, b) >= readable {
			return mixed
		}
	}
	return toward
}

// luminance is as WCAG 2.2 defines it.
func (c color) luminance() (sum float64) {
	for i, weight := range [3]float64{0.2126, 0.7152, 0.0722} {
		if v := c[i] / 255; v <= 0.04045 {
			sum += weight * v / 12.92
		} else {
			sum += weight * math.Pow((v+0.055)/1.055, 2.4)
		}
	}
	return sum
}
