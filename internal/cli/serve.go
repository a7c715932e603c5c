package cli

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"strconv"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/selfsame-id/selfsame/internal/app"
	"github.com/selfsame-id/selfsame/internal/config"
)

// windowsAddressInUse is WSAEADDRINUSE. Go's EADDRINUSE is there a number that Windows never returns.
const windowsAddressInUse = syscall.Errno(10048)

const devWelcome = `
Selfsame is running at %[1]s, for development.

  Welcome    %[1]s/
  Inbox      %[1]s/dev/inbox
  GraphiQL   %[1]s/dev/graphiql
  OpenAPI    %[1]s/openapi.json

Next, sign someone up. docs/quickstart.md goes on from here.

  curl %[1]s/api/signup/identify -H 'Content-Type: application/json' -d '{"email": "you@example.com"}'

`

func (c *commands) serve() *cobra.Command {
	var dev bool
	command := &cobra.Command{
		Use:   "serve",
		Short: "Migrate the store, then serve",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			cfg, err := c.settings(dev)
			if err != nil {
				return err
			}
			if err := cfg.CheckServing(); err != nil {
				return err
			}
			return c.runServer(cmd.Context(), cfg)
		},
	}
	command.Flags().BoolVar(&dev, "dev", false, "run on localhost with no set-up, keeping mail in an inbox page")
	return command
}

func (c *commands) runServer(ctx context.Context, cfg *config.Config) error {
	listener, err := net.Listen("tcp", cfg.Listen)
	if errors.Is(err, syscall.EADDRINUSE) || errors.Is(err, windowsAddressInUse) {
		return fmt.Errorf("%s is already in use: stop what is running there, or change the setting listen (SELFSAME_LISTEN)", cfg.Listen)
	}
	if err != nil {
		return fmt.Errorf("cannot listen on %s: %w", cfg.Listen, err)
	}
	defer listener.Close()
	if address, ok := listener.Addr().(*net.TCPAddr); ok && cfg.PublicURL == "" {
		cfg.PublicURL = "http://localhost:" + strconv.Itoa(address.Port)
	}

	log := app.NewLogger(c.Stderr, cfg.Log)
	slog.SetDefault(log)
	node, err := app.New(ctx, cfg, app.Options{Log: log, Version: version()})
	if err != nil {
		return err
	}
	if c.OwnsRuntime {
		tuneRuntime(ctx, cfg)
	}
	log.Info("serving", "listen", listener.Addr().String(), "publicUrl", cfg.PublicURL, "version", version())
	if cfg.Dev {
		fmt.Fprintf(c.Stdout, devWelcome, cfg.PublicURL)
	}
	return node.Serve(ctx, listener)
}
