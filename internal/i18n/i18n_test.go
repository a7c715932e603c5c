package i18n_test

import (
	"testing"

	"github.com/selfsame-id/selfsame/internal/i18n"
)

func TestTheProfileWinsThenTheHeaderThenEnglish(t *testing.T) {
	bundle, err := i18n.New(map[string]i18n.Catalog{"de": {"Hello {name}": "Hallo {name}"}, "es": {}})
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ locale, header, language, want string }{
		{"de-AT", "es", "de", "Hallo {x}"},
		{"ja", "fr, de;q=0.5", "de", "Hallo {x}"},
		{"", "es-MX", "es", "Hello {x}"},
		{"!", ";;;", "en", "Hello {x}"},
	} {
		p := bundle.Choose(c.locale, c.header)
		if got := p.T("Hello {name}", "name", "{x}", "x", "y"); got != c.want || p.Language() != c.language {
			t.Errorf("%+v gave %q in %s", c, got, p.Language())
		}
	}
}
