package cli

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/selfsame-id/selfsame/internal/app"
	"github.com/selfsame-id/selfsame/internal/store"
)

func (c *commands) backup() *cobra.Command {
	return &cobra.Command{
		Use: "backup FILE", Short: "Copy a SQLite store to a new file, also while a server runs", Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			cfg, err := c.settings(false)
			if err != nil {
				return err
			}
			opts := store.Options{URL: cfg.Database.URL, DataDir: cfg.DataDir, Timeout: cfg.Database.Timeout}
			if err := store.Backup(cmd.Context(), opts, args[0]); err != nil {
				return err
			}
			place := "the setting secret"
			if cfg.Secret == "" {
				place = filepath.Join(cfg.DataDir, store.SecretFile)
			}
			_, err = fmt.Fprintf(c.Stdout, "Wrote %s.\nRestoring it needs the secret too, which is in %s. Keep a copy apart from the backup.\n", args[0], place)
			return err
		},
	}
}

func (c *commands) rewrapKeys() *cobra.Command {
	return &cobra.Command{
		Use: "rewrap", Short: "Replace the master secret, signing nobody out", Args: cobra.NoArgs,
		Long: "Seals the data key with the setting secret, in place of previousSecret. Give every node both first.\n" +
			"Where the secret is the generated file in dataDir, this generates a new one.",
		RunE: func(cmd *cobra.Command, _ []string) error {
			return c.operate(cmd, func(ctx context.Context, a *app.App) error {
				done, err := a.Store.Rewrap(ctx)
				if err != nil {
					return err
				}
				const keepOld = " Keep the old secret for as long as the backups made with it."
				outcome := "Nothing changed: the setting secret unlocks the store already."
				switch {
				case done.File != "":
					outcome = "The new secret is in " + done.File + ". Earlier backups still need your copy of the old one."
				case done.Changed:
					outcome = "Only the new secret unlocks the store now, so previousSecret can go." + keepOld
				}
				_, err = fmt.Fprintln(c.Stdout, outcome)
				return err
			})
		},
	}
}
