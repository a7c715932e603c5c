// Selfsame is a self-hosted account service. Run `selfsame serve --dev` to try it.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/selfsame-id/selfsame/internal/cli"
)

//go:generate go run github.com/99designs/gqlgen generate

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// Once shutdown has begun, a second signal ends the process at once.
	context.AfterFunc(ctx, stop)
	os.Exit(cli.Run(ctx, cli.Process{Args: os.Args[1:], Environ: os.Environ(), Stdin: os.Stdin, Stdout: os.Stdout, Stderr: os.Stderr, OwnsRuntime: true}))
}
