package cli

import (
	"context"
	"errors"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/selfsame-id/selfsame/internal/admin"
)

func (c *commands) lifecycle() []*cobra.Command {
	return []*cobra.Command{c.anonymizeUser()}
}

func (c *commands) anonymizeUser() *cobra.Command {
	var blockReturn, sure bool
	command := c.changeUser("anonymize", "Erase a user's personal data for good", func(s *admin.Service, ctx context.Context, id uuid.UUID) (*admin.User, error) {
		if !sure {
			return nil, errors.New("this cannot be undone: add --yes to go ahead")
		}
		return s.Anonymize(ctx, id, blockReturn)
	})
	command.Flags().BoolVar(&blockReturn, "block-return", false, "keep the address from being used again")
	command.Flags().BoolVar(&sure, "yes", false, "confirm that this cannot be undone")
	return command
}
