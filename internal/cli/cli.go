// Package cli is the selfsame command. Results go to standard output; logs,
// warnings and errors go to standard error.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/selfsame-id/selfsame/internal/app"
	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/config"
	"github.com/selfsame-id/selfsame/internal/store"
)

// Process is what a command gets from the operating system.
type Process struct {
	Args, Environ  []string
	Stdin          io.Reader
	Stdout, Stderr io.Writer
	// OwnsRuntime lets a server tune the garbage collector, which one inside another program must not.
	OwnsRuntime bool
}

type commands struct {
	Process
	configFile string
}

// Run runs one command and returns its exit status.
func Run(ctx context.Context, process Process) int {
	c := &commands{Process: process}
	root := &cobra.Command{
		Use:           "selfsame",
		Short:         "A self-hosted, GraphQL-first account service",
		Example:       "  selfsame serve --dev",
		Version:       version(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.PersistentFlags().StringVar(&c.configFile, "config", "", "read settings from this YAML `file`; SELFSAME_ variables override it")
	root.AddCommand(
		c.serve(), c.users(), c.migrate(), c.backup(), c.version(),
		c.clients(),
		group("config", "Inspect the settings", c.showConfig()),
		group("languages", "Translate pages and messages", c.showLanguage()),
		group("keys", "Manage the signing keys and the master secret", c.rotateKeys(), c.rewrapKeys()),
		group("mail", "Check the mail server", c.testMail()),
	)
	root.SetArgs(append([]string{}, process.Args...))
	root.SetIn(process.Stdin)
	root.SetOut(process.Stdout)
	root.SetErr(process.Stderr)
	if err := root.ExecuteContext(ctx); err != nil {
		fmt.Fprintln(process.Stderr, "selfsame:", err)
		return 1
	}
	return 0
}

// group fails on an unknown subcommand, where Cobra would print help and succeed.
func group(name, summary string, members ...*cobra.Command) *cobra.Command {
	command := &cobra.Command{
		Use: name, Short: summary, Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	command.AddCommand(members...)
	return command
}

func (c *commands) settings(dev bool) (*config.Config, error) {
	cfg, warnings, err := config.Load(config.Source{File: c.configFile, Environ: c.Environ, Dev: dev})
	for _, warning := range warnings {
		fmt.Fprintln(c.Stderr, "selfsame: warning:", warning)
	}
	return cfg, err
}

// operate runs a command that works straight on the store, through the use cases of a node that does not serve.
func (c *commands) operate(cmd *cobra.Command, run func(context.Context, *app.App) error) error {
	cfg, err := c.settings(false)
	if err != nil {
		return err
	}
	// Run from the wrong directory, a command would otherwise change a store that no server uses.
	if _, err := os.Stat(filepath.Join(cfg.DataDir, store.SQLiteFile)); cfg.Database.URL == "" && errors.Is(err, os.ErrNotExist) {
		fmt.Fprintf(c.Stderr, "selfsame: there is no store in %s yet, so this creates one.\n", cfg.DataDir)
	}
	a, err := app.New(cmd.Context(), cfg, app.Options{Log: app.NewLogger(c.Stderr, config.Log{Level: slog.LevelWarn, Format: "text"}), Command: true})
	if err != nil {
		return err
	}
	return errors.Join(run(audit.ByOperator(cmd.Context()), a), a.Store.Close())
}

// release is set by the linker in `make dist` and in the Dockerfile.
var release string

func version() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "dev"
}
