package doctest

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
)

// bashPrelude makes sleep ask for the clock to be moved, and wait until it has been.
const bashPrelude = `set -e -o pipefail; sleep() { echo "@sleep $1"; read -r; }`

// Bash returns the system's bash, with its curl and jq and a freshly built bin/selfsame.
func Bash(t *testing.T, app *apptest.App) Shell {
	t.Helper()
	dir := t.TempDir()
	build := exec.CommandContext(t.Context(), "go", "build", "-o", dir+"/bin/", "github.com/selfsame-id/selfsame")
	if output, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	bash := exec.CommandContext(t.Context(), "bash")
	bash.Dir, bash.Env, bash.Stderr = dir, append([]string{"PATH=" + os.Getenv("PATH")}, app.Environ...), t.Output()
	stdin, inErr := bash.StdinPipe()
	stdout, outErr := bash.StdoutPipe()
	if err := errors.Join(inErr, outErr, bash.Start()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = bash.Wait() }) // The test's context has ended it.
	fmt.Fprintln(stdin, bashPrelude)
	lines := bufio.NewScanner(stdout)
	return func(script string) (string, error) {
		// The braces make bash read the whole script before sleep reads its answer.
		fmt.Fprintf(stdin, "{\n%s}; echo @done\n", script)
		return converse(app, stdin, lines)
	}
}

// converse collects a script's output, and serves its calls to sleep.
func converse(app *apptest.App, stdin io.Writer, lines *bufio.Scanner) (string, error) {
	var printed strings.Builder
	for lines.Scan() {
		switch word, seconds, _ := strings.Cut(lines.Text(), " "); word {
		case "@done":
			return printed.String(), nil
		case "@sleep":
			if err := sleep(app, seconds); err != nil {
				return printed.String(), err
			}
			fmt.Fprintln(stdin)
		default:
			fmt.Fprintln(&printed, lines.Text())
		}
	}
	return printed.String(), errors.Join(errors.New("bash stopped"), lines.Err())
}
