package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/selfsame-id/selfsame/internal/admin"
	"github.com/selfsame-id/selfsame/internal/app"
	"github.com/selfsame-id/selfsame/internal/clients"
)

func (c *commands) clients() *cobra.Command {
	return group("clients", "Manage applications and back ends",
		c.createClient(), c.listClients(), c.showClient(), c.updateClient(), c.rotateClientSecret(), c.deleteClient(),
		c.addClientIP(), c.removeClientIP())
}

func clientFlags(command *cobra.Command, r *clients.Registration) {
	flags := command.Flags()
	flags.StringSliceVar(&r.Scopes, "scope", nil, "what it may call: userinfo or admin; repeatable")
	flags.BoolVar(&r.FirstParty, "first-party", false, "trust it with people's accounts: the REST flows, and no consent screen")
	flags.BoolVar(&r.AssignedOnly, "assigned-only", false, "admit only people who hold a role in it")
	flags.StringArrayVar(&r.RedirectURIs, "redirect-uri", nil, "a `URI` to which it may be returned; repeatable")
	flags.StringArrayVar(&r.PostLogoutRedirectURIs, "post-logout-redirect-uri", nil, "a `URI` to which a logout may return; repeatable")
	flags.StringVar(&r.IDTokenAlgorithm, "id-token-algorithm", "", "the `algorithm` that signs its ID tokens: RS256, as at first, or ES256")
	flags.StringSliceVar(&r.GrantTypes, "grant-type", nil, "let it get tokens only by these `types`, of "+strings.Join(clients.GrantTypes, ", ")+"; repeatable")
	flags.StringSliceVar(&r.PersonScopes, "person-scope", nil, "let a third party ask only for these `scopes`, of "+strings.Join(clients.PersonScopes, ", ")+"; repeatable")
}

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
				created, err := a.Admin.CreateClient(ctx, registration)
				if err != nil {
					return err
				}
				return jsonLines(c.Stdout, created.Credentials())
			})
		},
	}
	clientFlags(command, &registration)
	command.Flags().BoolVar(&registration.Public, "public", false, "give it no secret, as for a browser or mobile app")
	return command
}

func (c *commands) listClients() *cobra.Command {
	var asJSON bool
	command := &cobra.Command{
		Use: "list", Short: "List the clients", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return c.operate(cmd, func(ctx context.Context, a *app.App) error {
				list, err := a.Admin.Clients(ctx)
				if err != nil {
					return err
				}
				if asJSON {
					return jsonLines(c.Stdout, list...)
				}
				g := newGrid(c.Stdout)
				g.row("ID", "NAME", "SCOPES", "PUBLIC", "FIRST-PARTY", "ASSIGNED-ONLY")
				for _, client := range list {
					g.row(client.ID, client.Name, client.Scopes, client.Public, client.FirstParty, client.AssignedOnly)
				}
				return g.Flush()
			})
		},
	}
	command.Flags().BoolVar(&asJSON, "json", false, "print one JSON object a line")
	return command
}

// onClient makes a command whose first argument is a client's id.
func (c *commands) onClient(use, summary string, arguments int, run func(context.Context, *admin.Service, uuid.UUID, []string) error) *cobra.Command {
	return &cobra.Command{
		Use: use, Short: summary, Args: cobra.ExactArgs(arguments),
		RunE: func(cmd *cobra.Command, args []string) error {
			id, err := uuid.Parse(args[0])
			if err != nil {
				return fmt.Errorf("%q is not a client's id: see \"selfsame clients list\"", args[0])
			}
			return c.operate(cmd, func(ctx context.Context, a *app.App) error { return run(ctx, a.Admin, id, args[1:]) })
		},
	}
}

// printingClient is onClient for a command that prints the client.
func (c *commands) printingClient(
	use, summary string, arguments int, run func(context.Context, *admin.Service, uuid.UUID, []string) (*clients.Client, error),
) *cobra.Command {
	var asJSON bool
	command := c.onClient(use, summary, arguments, func(ctx context.Context, s *admin.Service, id uuid.UUID, args []string) error {
		client, err := run(ctx, s, id, args)
		if err != nil {
			return err
		}
		if asJSON {
			return jsonLines(c.Stdout, client)
		}
		g := newGrid(c.Stdout)
		g.row("ID", client.ID)
		g.row("Name", client.Name)
		g.row("Scopes", client.Scopes)
		g.row("Public", client.Public)
		g.row("First-party", client.FirstParty)
		g.row("Assigned only", client.AssignedOnly)
		g.row("Redirect URIs", client.RedirectURIs)
		g.row("After logout", client.PostLogoutRedirectURIs)
		g.row("ID tokens", client.IDTokenAlgorithm)
		g.row("Grant types", client.GrantTypes)
		g.row("Person scopes", client.PersonScopes)
		g.row("Created", client.CreatedAt)
		for _, device := range client.Devices {
			g.row("Device", device.ID, device.Status, device.Name, device.Network)
		}
		return g.Flush()
	})
	command.Flags().BoolVar(&asJSON, "json", false, "print the client as JSON")
	return command
}

func (c *commands) showClient() *cobra.Command {
	return c.printingClient("show ID", "Show a client", 1, func(ctx context.Context, s *admin.Service, id uuid.UUID, _ []string) (*clients.Client, error) {
		return s.Client(ctx, id)
	})
}

func (c *commands) updateClient() *cobra.Command {
	var r clients.Registration
	var command *cobra.Command
	command = c.printingClient("update ID", "Change what the flags name", 1, func(ctx context.Context, s *admin.Service, id uuid.UUID, _ []string) (*clients.Client, error) {
		for _, uris := range []*[]string{&r.RedirectURIs, &r.PostLogoutRedirectURIs} {
			if len(*uris) == 1 && (*uris)[0] == "" {
				*uris = nil
			}
		}
		return s.UpdateClient(ctx, id, clients.Change{
			Name: ifGiven(command, "name", &r.Name), Scopes: ifGiven(command, "scope", &r.Scopes),
			FirstParty: ifGiven(command, "first-party", &r.FirstParty), AssignedOnly: ifGiven(command, "assigned-only", &r.AssignedOnly),
			RedirectURIs: ifGiven(command, "redirect-uri", &r.RedirectURIs), IDTokenAlgorithm: ifGiven(command, "id-token-algorithm", &r.IDTokenAlgorithm),
			PostLogoutRedirectURIs: ifGiven(command, "post-logout-redirect-uri", &r.PostLogoutRedirectURIs),
			GrantTypes:             ifGiven(command, "grant-type", &r.GrantTypes), PersonScopes: ifGiven(command, "person-scope", &r.PersonScopes),
		})
	})
	command.Example = `  selfsame clients update ID --scope "" --first-party=false`
	clientFlags(command, &r)
	command.Flags().StringVar(&r.Name, "name", "", "its new `name`")
	command.MarkFlagsOneRequired("name", "scope", "first-party", "assigned-only", "redirect-uri", "post-logout-redirect-uri", "id-token-algorithm",
		"grant-type", "person-scope")
	return command
}

// ifGiven returns a flag's value, or nil where the command line does not name it.
func ifGiven[T any](command *cobra.Command, flag string, value *T) *T {
	if command.Flags().Changed(flag) {
		return value
	}
	return nil
}

func (c *commands) rotateClientSecret() *cobra.Command {
	return c.onClient("rotate-secret ID", "Replace a client's secret at once, and print the new one", 1, func(ctx context.Context, s *admin.Service, id uuid.UUID, _ []string) error {
		rotated, err := s.RotateClientSecret(ctx, id)
		if err != nil {
			return err
		}
		return jsonLines(c.Stdout, rotated.Credentials())
	})
}

func (c *commands) deleteClient() *cobra.Command {
	var sure bool
	command := c.onClient("delete ID", "Delete a client, with its sessions and assignments", 1, func(ctx context.Context, s *admin.Service, id uuid.UUID, _ []string) error {
		if !sure {
			return errors.New("this cannot be undone: add --yes to go ahead")
		}
		client, err := s.DeleteClient(ctx, id)
		if err == nil {
			_, err = fmt.Fprintf(c.Stdout, "%s (%s) is deleted.\n", client.ID, cellText(client.Name))
		}
		return err
	})
	command.Flags().BoolVar(&sure, "yes", false, "confirm that this cannot be undone")
	return command
}

func (c *commands) addClientIP() *cobra.Command {
	var name string
	command := c.printingClient("add-ip ID NETWORK", "Let a client call from an address or range, and only from those added", 2,
		func(ctx context.Context, s *admin.Service, id uuid.UUID, args []string) (*clients.Client, error) {
			return s.ChangeClientDevices(ctx, id, admin.RegisterIPDevice(name, args[0]))
		})
	command.Flags().StringVar(&name, "name", "Network", "the device's `name`")
	return command
}

func (c *commands) removeClientIP() *cobra.Command {
	return c.printingClient("remove-ip ID DEVICE", "Remove one of a client's IP devices", 2,
		func(ctx context.Context, s *admin.Service, id uuid.UUID, args []string) (*clients.Client, error) {
			device, err := uuid.Parse(args[0])
			if err != nil {
				return nil, fmt.Errorf("%q is not a device's id: see \"selfsame clients show\"", args[0])
			}
			return s.ChangeClientDevices(ctx, id, admin.RemoveDevice(device))
		})
}
