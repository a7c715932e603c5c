package cli

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/selfsame-id/selfsame/internal/admin"
	"github.com/selfsame-id/selfsame/internal/app"
)

func (c *commands) users() *cobra.Command {
	users := group("users", "Manage accounts")
	users.AddCommand(c.lifecycle()...)
	users.AddCommand(c.importUsers(), c.exportUsers())
	users.AddCommand(c.listUsers(), c.showUser())
	return users
}

// userChange is an operation on one person.
type userChange func(s *admin.Service, ctx context.Context, id uuid.UUID) (*admin.User, error)

// changeUser makes a command that changes the person whom its argument names, and prints the result.
func (c *commands) changeUser(name, summary string, change userChange) *cobra.Command {
	var realm string
	var asJSON bool
	command := &cobra.Command{
		Use: name + " USER", Short: summary, Long: summary + ".\nUSER is an id or a login ID.", Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return c.operate(cmd, func(ctx context.Context, a *app.App) error {
				id, err := a.Admin.Resolve(ctx, args[0], realm)
				if err != nil {
					return err
				}
				user, err := change(a.Admin, ctx, id)
				if err != nil {
					return err
				}
				return c.printStatus(user, asJSON)
			})
		},
	}
	command.Flags().StringVar(&realm, "realm", "", "the `realm` of the login ID")
	command.Flags().BoolVar(&asJSON, "json", false, "print the user as JSON")
	return command
}

func (c *commands) printStatus(user *admin.User, asJSON bool) error {
	if asJSON {
		return json.NewEncoder(c.Stdout).Encode(user)
	}
	who := user.ID.String()
	if user.Email != nil {
		who += " (" + *user.Email + ")"
	}
	_, err := fmt.Fprintf(c.Stdout, "%s is %s.\n", who, user.Status)
	return err
}
