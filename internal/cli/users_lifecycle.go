package cli

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/selfsame-id/selfsame/internal/activation"
	"github.com/selfsame-id/selfsame/internal/admin"
	"github.com/selfsame-id/selfsame/internal/app"
)

func (c *commands) lifecycle() []*cobra.Command {
	return []*cobra.Command{
		c.createUser(), c.activateUser(), c.setActivation(), c.anonymizeUser(), c.revokeAllSessions(),
		c.withReason("suspend", "Refuse a user's sign-ins and sessions", (*admin.Service).Suspend),
		c.withReason("deactivate", "Archive a user, and remove their passwords, assignments and sessions", (*admin.Service).Deactivate),
		c.changeUser("unsuspend", "Undo a suspension", (*admin.Service).Unsuspend),
		c.changeUser("unlock", "Clear a user's lockouts", (*admin.Service).Unlock),
		c.changeUser("expire-password", "Make a user replace their password at their next sign-in", (*admin.Service).ExpirePassword),
		c.changeUser("reset-password", "Remove a user's passwords and sessions, and mail a recovery link", (*admin.Service).ResetPassword),
	}
}

func (c *commands) activateUser() *cobra.Command {
	var link bool
	command := c.changeUser("activate", "Let a user in, by a mailed link if they have no password", func(s *admin.Service, ctx context.Context, id uuid.UUID) (*admin.User, error) {
		return s.Activate(ctx, id, link)
	})
	command.Flags().BoolVar(&link, "link", false, "mail an activation link even if they have a password")
	return command
}

func (c *commands) withReason(name, summary string, change func(*admin.Service, context.Context, uuid.UUID, *string) (*admin.User, error)) *cobra.Command {
	var reason string
	command := c.changeUser(name, summary, func(s *admin.Service, ctx context.Context, id uuid.UUID) (*admin.User, error) {
		return change(s, ctx, id, unlessBlank(reason))
	})
	command.Flags().StringVar(&reason, "reason", "", "why, as a `URI` such as urn:example:on-leave")
	return command
}

func unlessBlank(text string) *string {
	if text == "" {
		return nil
	}
	return &text
}

func (c *commands) setActivation() *cobra.Command {
	var change activation.Change
	command := c.changeUser("set-activation", "Change a user's administrative status, dates or reason", func(s *admin.Service, ctx context.Context, id uuid.UUID) (*admin.User, error) {
		if change == (activation.Change{}) {
			return nil, errors.New("give at least one of --status, --valid-from, --valid-to and --reason")
		}
		return s.SetActivation(ctx, id, change)
	})
	command.Example = "  selfsame users set-activation ada@example.com --valid-to 2030-01-01 --status none"
	flags := command.Flags()
	editFlag(flags, &change.Administrative, "status", "a `status` that overrides the dates: enabled, disabled or archived", parseAdministrative)
	editFlag(flags, &change.ValidFrom, "valid-from", "the first `time` at which they may sign in", parseMoment)
	editFlag(flags, &change.ValidTo, "valid-to", "the `time` from which they may not", parseMoment)
	editFlag(flags, &change.DisableReason, "reason", "why they are disabled, as a `URI`", func(text string) (string, error) { return text, nil })
	return command
}

// editFlag leaves a field alone unless the flag is given, and clears it for the word none.
func editFlag[T any](flags *pflag.FlagSet, edit *activation.Edit[T], name, usage string, parse func(string) (T, error)) {
	flags.Func(name, usage+"; none clears it", func(text string) error {
		if strings.EqualFold(text, "none") {
			*edit = activation.To[T](nil)
			return nil
		}
		value, err := parse(text)
		*edit = activation.To(&value)
		return err
	})
}

func parseAdministrative(text string) (activation.Status, error) {
	status := activation.Status(strings.ToUpper(text))
	if !slices.Contains([]activation.Status{activation.Enabled, activation.Disabled, activation.Archived}, status) {
		return "", errors.New("use enabled, disabled, archived or none")
	}
	return status, nil
}

func parseMoment(text string) (time.Time, error) {
	for _, layout := range []string{time.RFC3339, time.DateOnly} {
		if moment, err := time.Parse(layout, text); err == nil {
			return moment, nil
		}
	}
	return time.Time{}, errors.New("use a time such as 2030-01-31T17:00:00+01:00, or a date such as 2030-01-31 for its start in UTC")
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

func (c *commands) revokeAllSessions() *cobra.Command {
	var sure, asJSON bool
	command := &cobra.Command{
		Use: "revoke-all-sessions", Short: "End every session of every user", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if !sure {
				return errors.New("this signs everybody out: add --yes to go ahead")
			}
			return c.operate(cmd, func(ctx context.Context, a *app.App) error {
				done, err := a.Admin.RevokeAllSessions(ctx)
				switch {
				case err != nil:
					return fmt.Errorf("stopped after %d sessions, so run it again: %w", done.Count, err)
				case !done.Finished:
					return fmt.Errorf("time ran out after %d sessions, so run it again", done.Count)
				case asJSON:
					return jsonLines(c.Stdout, done)
				}
				_, err = fmt.Fprintf(c.Stdout, "Sessions ended: %d\n", done.Count)
				return err
			})
		},
	}
	command.Flags().BoolVar(&sure, "yes", false, "confirm that everybody is to be signed out")
	command.Flags().BoolVar(&asJSON, "json", false, "print the count as JSON")
	return command
}
