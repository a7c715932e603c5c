package cli

import (
	"context"
	"encoding/json"

	"github.com/spf13/cobra"

	"github.com/selfsame-id/selfsame/internal/app"
	"github.com/selfsame-id/selfsame/internal/clients"
)

func (c *commands) createClient() *cobra.Command {
	var registration clients.Registration
	command := &cobra.Command{
		Use:     "create NAME",
		Short:   "Register a client, and print its id and secret this once",
		Example: "  selfsame clients create billing --scope userinfo",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			registration.Name = args[0]
			return c.operate(cmd, func(ctx context.Context, a *app.App) error {
				credentials, err := a.Admin.CreateClient(ctx, registration)
				if err != nil {
					return err
				}
				return json.NewEncoder(c.Stdout).Encode(credentials) //nolint:gosec // Showing the secret is the point.
			})
		},
	}
	flags := command.Flags()
	flags.StringSliceVar(&registration.Scopes, "scope", nil, "what it may call: userinfo or admin; repeatable")
	flags.BoolVar(&registration.FirstParty, "first-party", false, "let it sign people in over the REST flows")
	flags.BoolVar(&registration.Public, "public", false, "give it no secret, as for a browser or mobile app")
	flags.StringArrayVar(&registration.RedirectURIs, "redirect-uri", nil, "a `URI` to which it may be returned; repeatable")
	return command
}
