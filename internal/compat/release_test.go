package compat

import (
	"errors"
	"flag"
	"os"
	"path/filepath"
	"testing"
)

var record = flag.String("record", "", "write the snapshots of this `version` to testdata")

// eachRelease runs check on the folder of every release.
func eachRelease(t *testing.T, check func(t *testing.T, dir string)) {
	t.Helper()
	dirs, err := filepath.Glob("testdata/v*")
	if err != nil || len(dirs) == 0 {
		t.Fatal("testdata holds no release", err)
	}
	for _, dir := range dirs {
		t.Run(filepath.Base(dir), func(t *testing.T) { check(t, dir) })
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	must(t, err)
	return string(content)
}

// keep adds a file to the release being recorded. It never replaces one.
func keep(t *testing.T, name, content string) {
	t.Helper()
	dir := filepath.Join("testdata", *record)
	must(t, os.MkdirAll(dir, 0o750))
	file, err := os.OpenFile(filepath.Join(dir, name), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	must(t, err)
	_, err = file.WriteString(content)
	must(t, errors.Join(err, file.Close()))
}

func onlyWhenRecording(t *testing.T) {
	t.Helper()
	if *record == "" {
		t.Skip("make snapshot runs this")
	}
}
