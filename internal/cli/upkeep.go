package cli

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/selfsame-id/selfsame/internal/app"
	"github.com/selfsame-id/selfsame/internal/mail"
	"github.com/selfsame-id/selfsame/internal/token"
)

func (c *commands) migrate() *cobra.Command {
	return &cobra.Command{
		Use: "migrate", Short: "Bring the store up to date, as serve also does", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return c.operate(cmd, func(context.Context, *app.App) error {
				_, err := fmt.Fprintln(c.Stdout, "The store is up to date.")
				return err
			})
		},
	}
}

func (c *commands) rotateKeys() *cobra.Command {
	return &cobra.Command{
		Use: "rotate", Short: "Add signing keys, which running nodes publish and then switch to", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return c.operate(cmd, func(ctx context.Context, a *app.App) error {
				activeAt, err := token.Rotate(ctx, a.Store)
				if err == nil {
					_, err = fmt.Fprintf(c.Stdout, "The new key signs from %s.\n", activeAt.Format(time.RFC3339))
				}
				return err
			})
		},
	}
}

func (c *commands) showConfig() *cobra.Command {
	var dev, asJSON bool
	command := &cobra.Command{
		Use: "show", Short: "Print the settings in effect, with secrets hidden", Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			cfg, err := c.settings(dev)
			if err != nil {
				return err
			}
			return cfg.Show(c.Stdout, asJSON)
		},
	}
	command.Flags().BoolVar(&dev, "dev", false, "show them as serve --dev has them")
	command.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return command
}

func (c *commands) testMail() *cobra.Command {
	return &cobra.Command{
		Use: "test ADDRESS", Short: "Send a message now, and report what the mail server says", Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			cfg, err := c.settings(false)
			if err != nil {
				return err
			}
			if cfg.Mail.SMTPURL == "" {
				return errors.New("set mail.smtpUrl and mail.from first")
			}
			mailer, err := app.NewMailer(cfg, mail.Options{})
			if err != nil {
				return err
			}
			if err := mailer.SendNow(cmd.Context(), mail.Message{Template: mail.Test, To: mail.Recipient{Address: args[0]}}); err != nil {
				return err
			}
			_, err = fmt.Fprintln(c.Stdout, "The mail server accepted the message.")
			return err
		},
	}
}

func (c *commands) version() *cobra.Command {
	return &cobra.Command{
		Use: "version", Short: "Print the version", Args: cobra.NoArgs,
		Run: func(*cobra.Command, []string) { fmt.Fprintln(c.Stdout, "selfsame", version()) },
	}
}
