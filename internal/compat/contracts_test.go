package compat

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/cli"
	"github.com/selfsame-id/selfsame/internal/config"
)

// contracts maps a snapshot's file to how it is made, and to what a newer one breaks.
var contracts = map[string]struct {
	current func(t *testing.T) string
	breaks  func(t *testing.T, released, current string) []string
}{
	"migrations.sha256": {migrationSums, lostLines},
	"settings.txt":      {settingNames, lostLines},
	"commands.txt":      {func(t *testing.T) string { return lines(commandsUnder(t, nil)) }, lostLines},
	"schema.graphql":    {func(t *testing.T) string { return read(t, "../../schema.graphql") }, graphQLBreaks},
	"admin.graphql":     {adminSchema, graphQLBreaks},
	"openapi.json":      {openAPIDocument, openAPIBreaks},
}

func TestRecordContracts(t *testing.T) {
	onlyWhenRecording(t)
	for name, contract := range contracts {
		keep(t, name, contract.current(t))
	}
}

func TestNothingReleasedIsBroken(t *testing.T) {
	for name, contract := range contracts {
		t.Run(name, func(t *testing.T) {
			current := contract.current(t)
			eachRelease(t, func(t *testing.T, dir string) {
				for _, broken := range contract.breaks(t, read(t, dir, name), current) {
					t.Error(broken)
				}
			})
		})
	}
}

func lines(all []string) string {
	slices.Sort(all)
	return strings.Join(slices.Compact(all), "\n") + "\n"
}

// missing returns what is in before and not in after.
func missing[T comparable](before, after []T) []T {
	return slices.DeleteFunc(slices.Clone(before), func(item T) bool { return slices.Contains(after, item) })
}

func lostLines(_ *testing.T, released, current string) (breaks []string) {
	for _, line := range missing(strings.Split(released, "\n"), strings.Split(current, "\n")) {
		breaks = append(breaks, "gone or changed: "+line)
	}
	return breaks
}

func migrationSums(t *testing.T) string {
	const dir = "../store/migrations"
	names, err := fs.Glob(os.DirFS(dir), "*/*.sql")
	must(t, err)
	var sums []string
	for _, name := range names {
		sums = append(sums, fmt.Sprintf("%x  %s", sha256.Sum256([]byte(read(t, dir, name))), name))
	}
	return lines(sums)
}

// settingNames takes the variables from the manual, which a test of config holds to the code.
func settingNames(t *testing.T) string {
	names := keysOf(reflect.TypeFor[config.Config](), "")
	for _, match := range regexp.MustCompile("<br>`(SELFSAME_\\w+)`").FindAllStringSubmatch(read(t, "../../docs/settings.md"), -1) {
		names = append(names, match[1])
	}
	return lines(names)
}

func keysOf(kind reflect.Type, prefix string) (keys []string) {
	for kind.Kind() == reflect.Slice || kind.Kind() == reflect.Pointer {
		kind = kind.Elem()
	}
	if kind.Kind() != reflect.Struct {
		return nil
	}
	for field := range kind.Fields() {
		if key := field.Tag.Get("key"); key != "" {
			keys = append(append(keys, prefix+key), keysOf(field.Type, prefix+key+".")...)
		}
	}
	return keys
}

var (
	helpCommands = regexp.MustCompile(`(?s)Available Commands:\n(.*?)\n\n`)
	helpFlag     = regexp.MustCompile(`(?m)^ {2}(?:(-\w), | {4})(--[\w-]+)( \S)?`)
)

// commandsUnder lists a command, its flags and its subcommands, as --help shows them.
func commandsUnder(t *testing.T, path []string) []string {
	var help bytes.Buffer
	if cli.Run(t.Context(), cli.Process{Args: slices.Concat(path, []string{"--help"}), Stdout: &help, Stderr: &help}) != 0 {
		t.Fatal(help.String())
	}
	name := strings.Join(slices.Concat([]string{"selfsame"}, path), " ")
	all := []string{name}
	_, flags, _ := strings.Cut(help.String(), "\nFlags:\n")
	for _, match := range helpFlag.FindAllStringSubmatch(flags, -1) {
		value := ""
		if match[3] != "" {
			value = " VALUE"
		}
		for _, spelling := range match[1:3] {
			if spelling != "" && spelling != "-h" && spelling != "--help" {
				all = append(all, name+" "+spelling+value)
			}
		}
	}
	if list := helpCommands.FindStringSubmatch(help.String()); list != nil {
		for line := range strings.Lines(list[1]) {
			all = append(all, commandsUnder(t, slices.Concat(path, strings.Fields(line)[:1]))...)
		}
	}
	return all
}

func adminSchema(t *testing.T) string {
	paths, err := filepath.Glob("../../graph/admin/schema/*.graphql")
	must(t, err)
	var parts []string
	for _, path := range paths {
		parts = append(parts, read(t, path))
	}
	return strings.Join(parts, "\n")
}

func openAPIDocument(t *testing.T) string {
	app := apptest.New(t, settings...)
	served := strings.ReplaceAll(app.Browser().Get("/openapi.json").WantOK().Body, app.URL, "http://localhost:8080")
	var indented bytes.Buffer
	must(t, json.Indent(&indented, []byte(strings.TrimSpace(served)), "", " "))
	return indented.String() + "\n"
}
