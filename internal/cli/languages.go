package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/selfsame-id/selfsame/internal/app"
)

func (c *commands) showLanguage() *cobra.Command {
	return &cobra.Command{
		Use: "show LANGUAGE", Short: "Print every text as a JSON catalogue, empty where the language has no translation", Args: cobra.ExactArgs(1),
		RunE: func(_ *cobra.Command, args []string) error {
			cfg, err := c.settings(false)
			if err != nil {
				return err
			}
			languages, err := app.Languages(cfg)
			if err != nil {
				return err
			}
			for _, warning := range languages.Warnings {
				fmt.Fprintln(c.Stderr, "selfsame: warning:", warning)
			}
			return languages.Export(c.Stdout, args[0])
		},
	}
}
