package config

import (
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/selfsame-id/selfsame/internal/secret"
)

func TestEverySettingIsWellTagged(t *testing.T) {
	owners := map[string]string{}
	for _, s := range settingsOf(reflect.ValueOf(&Config{}).Elem()) {
		if !strings.HasSuffix(s.tag.Get("doc"), ".") {
			t.Errorf("%s has no description", s.key)
		}
		if format := s.tag.Get("format"); format != "" && formats[format] == nil {
			t.Errorf("%s names the unknown format %s", s.key, format)
		}
		for _, name := range []string{envName(s.key), envName(s.key) + fileSuffix} {
			if other, taken := owners[name]; taken {
				t.Errorf("%s and %s share %s", s.key, other, name)
			}
			owners[name] = s.key
		}
	}
}

func TestVariableNamesFollowFromKeys(t *testing.T) {
	for key, want := range map[string]string{
		"session.inactivityTimeout": "SELFSAME_SESSION_INACTIVITY_TIMEOUT",
		"updateLoginIDEnabled":      "SELFSAME_UPDATE_LOGIN_ID_ENABLED",
		"loginIDKeys":               "SELFSAME_LOGIN_ID_KEYS",
		"allowedReturnUrls":         "SELFSAME_ALLOWED_RETURN_URLS",
		"password.argon2.memoryKib": "SELFSAME_PASSWORD_ARGON2_MEMORY_KIB",
	} {
		if got := envName(key); got != want {
			t.Errorf("%s is %s, want %s", key, got, want)
		}
	}
}

type partner struct {
	ID      string        `key:"id"`
	Secret  secret.Plain  `key:"secret"`
	Scopes  []string      `key:"scopes" default:"openid,email"`
	Timeout time.Duration `key:"timeout" default:"5s" min:"1s"`
}

type withPartners struct {
	Partners []partner `key:"partners"`
}

func loadPartners(value string) (withPartners, error) {
	var target withPartners
	var l loader
	l.load(reflect.ValueOf(&target).Elem(), Source{Environ: []string{"SELFSAME_PARTNERS=" + value}})
	return target, errors.Join(l.mistakes...)
}

func TestAListOfObjectsComesAsJSONOrYAML(t *testing.T) {
	want := []partner{
		{ID: "a", Secret: "hunter2", Scopes: []string{"openid", "email"}, Timeout: 5 * time.Second},
		{ID: "007", Scopes: []string{"x"}, Timeout: day},
	}
	for _, value := range []string{
		`[{"id":"a","secret":"hunter2"},{"id":"007","scopes":["x"],"timeout":"1d"}]`,
		"- id: a\n  secret: hunter2\n- id: 007\n  scopes: [x]\n  timeout: 1d\n",
	} {
		got, err := loadPartners(value)
		if diff := cmp.Diff(want, got.Partners); err != nil || diff != "" {
			t.Errorf("%s: %v\n%s", value, err, diff)
		}
		shown := fmt.Sprint(setting{value: reflect.ValueOf(got)}.shown())
		if strings.Contains(shown, "hunter2") || !strings.Contains(shown, "secret:[hidden]") {
			t.Errorf("shown as %s", shown)
		}
	}
}

func TestAMistakeInAListOfObjectsNamesTheItem(t *testing.T) {
	for value, want := range map[string]string{
		`[{id: a}, {timeout: 0s}]`: "partners[1].timeout (from SELFSAME_PARTNERS) must be at least 1s",
		`[{scope: a}]`:             "partners[0].scope (from SELFSAME_PARTNERS) is not a setting; did you mean scopes?",
		`{id: a}`:                  "partners (from SELFSAME_PARTNERS) must be a list",
	} {
		if _, err := loadPartners(value); err == nil || err.Error() != want {
			t.Errorf("%s: got %v, want %s", value, err, want)
		}
	}
}
