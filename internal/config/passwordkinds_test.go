package config_test

import (
	"strings"
	"testing"

	"github.com/selfsame-id/selfsame/internal/config"
)

func TestUnsoundKindsOfPasswordAreRefused(t *testing.T) {
	for kinds, want := range map[string]string{
		`[{"minLength": 9}]`:                         "needs a kind",
		`[{"kind": "web"}, {"kind": "web"}]`:         "lists web twice",
		`[{"kind": "pin", "minLength": 13}]`:         "above its maxLength",
		`[{"kind": "password", "digitsOnly": true}]`: "must work without a device",
		`[{"kind": "password", "minLength": 7}]`:     "must work without a device",
	} {
		_, _, err := config.Load(config.Source{Environ: []string{"SELFSAME_PASSWORD_KINDS=" + kinds}, Dev: true})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: want %q, got %v", kinds, want, err)
		}
	}
}
