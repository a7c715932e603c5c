package config

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

var update = flag.Bool("update", false, "rewrite the table in the manual")

const (
	manualPath  = "../../docs/settings.md"
	tableMarker = "<!-- Made from internal/config/config.go by \"go generate ./internal/config\". -->\n"
)

func readManual(t *testing.T) string {
	t.Helper()
	page, err := os.ReadFile(manualPath)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(page), "\r\n", "\n")
}

func tableRow(s setting) string {
	value, meaning := "", s.tag.Get("doc")
	if text := s.tag.Get("default"); text != "" {
		value = "`" + text + "`"
	}
	if text := s.tag.Get("dev"); text != "" {
		value += "; `" + text + "` under `--dev`"
	}
	if low, high := s.tag.Get("min"), s.tag.Get("max"); low != "" && high != "" {
		meaning += fmt.Sprintf(" From %s to %s.", low, high)
	}
	if limit := s.tag.Get("cutTo"); limit != "" {
		meaning += fmt.Sprintf(" More than %s is cut to that, with a warning.", limit)
	}
	return fmt.Sprintf("| `%s`<br>`%s` | %s | %s |\n", s.key, envName(s.key), value, meaning)
}

func TestTheManualListsEverySetting(t *testing.T) {
	page := readManual(t)
	prose, _, _ := strings.Cut(page, tableMarker)
	rows := []string{prose, tableMarker, "\n| Setting and variable | Default | Meaning |\n|---|---|---|\n"}
	for _, s := range settingsOf(reflect.ValueOf(&Config{}).Elem()) {
		rows = append(rows, tableRow(s))
	}
	want := strings.Join(rows, "")
	if *update {
		if err := os.WriteFile(manualPath, []byte(want), 0o600); err != nil {
			t.Fatal(err)
		}
	} else if diff := cmp.Diff(want, page); diff != "" {
		t.Errorf("run go generate ./internal/config (-code +manual):\n%s", diff)
	}
}

func TestTheManualsExampleIsReadyToServe(t *testing.T) {
	example := regexp.MustCompile("(?s)```yaml\n(.*?)```").FindStringSubmatch(readManual(t))[1]
	path := filepath.Join(t.TempDir(), "selfsame.yaml")
	if err := os.WriteFile(path, []byte(example), 0o600); err != nil {
		t.Fatal(err)
	}
	c, _, err := Load(Source{File: path})
	if err != nil {
		t.Fatal(err)
	}
	if err := c.CheckServing(); err != nil {
		t.Error(err)
	}
}
