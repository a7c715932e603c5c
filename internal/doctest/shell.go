package doctest

import (
	"bytes"
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"mvdan.cc/sh/v3/expand"
	"mvdan.cc/sh/v3/interp"
	"mvdan.cc/sh/v3/syntax"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/cli"
)

// GoShell returns a shell that needs no program installed. Its only commands
// are curl, jq, bin/selfsame, and a sleep that moves the server's clock.
func GoShell(t *testing.T, app *apptest.App) Shell {
	t.Helper()
	var stdout bytes.Buffer
	runner, err := interp.New(
		interp.Params("-e", "-o", "pipefail"),
		interp.Env(expand.ListEnviron()),
		interp.StdIO(nil, &stdout, t.Output()),
		interp.ExecHandlers(func(interp.ExecHandlerFunc) interp.ExecHandlerFunc { return commands(app) }),
	)
	if err != nil {
		t.Fatal(err)
	}
	return func(script string) (string, error) {
		file, err := syntax.NewParser().Parse(strings.NewReader(script), "")
		if err != nil {
			return "", err
		}
		stdout.Reset()
		err = runner.Run(t.Context(), file)
		return stdout.String(), err
	}
}

func commands(app *apptest.App) interp.ExecHandlerFunc {
	return func(ctx context.Context, words []string) error {
		streams, args := interp.HandlerCtx(ctx), words[1:]
		switch words[0] {
		case "curl":
			return curl(ctx, args, streams.Stdout)
		case "jq":
			return jq(ctx, args, streams.Stdin, streams.Stdout)
		case "sleep":
			return sleep(app, strings.Join(args, " "))
		case "bin/selfsame":
			if cli.Run(ctx, cli.Process{Args: args, Environ: app.Environ, Stdout: streams.Stdout, Stderr: streams.Stderr}) != 0 {
				return interp.ExitStatus(1)
			}
			return nil
		}
		return fmt.Errorf("this shell has no command %s", words[0])
	}
}

func sleep(app *apptest.App, seconds string) error {
	duration, err := time.ParseDuration(seconds + "s")
	app.Clock.Advance(duration)
	return err
}
