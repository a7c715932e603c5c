package cli

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/selfsame-id/selfsame/internal/activation"
	"github.com/selfsame-id/selfsame/internal/admin"
	"github.com/selfsame-id/selfsame/internal/app"
	"github.com/selfsame-id/selfsame/internal/devices"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/sessions"
)

func (c *commands) listUsers() *cobra.Command {
	command := &cobra.Command{
		Use: "list", Short: "List users, oldest first", Example: "  selfsame users list --search ada --status suspended", Args: cobra.NoArgs,
	}
	flags := command.Flags()
	login := flags.String("login", "", "only who has this login `ID`")
	search := flags.String("search", "", "only those whose email or name starts with this `text`")
	reference := flags.String("reference", "", "only those with this `reference`")
	tag := flags.String("tag", "", "only those with this `tag`")
	status := flags.String("status", "", "only those with this `status`, such as suspended")
	organization := flags.String("organization", "", "only those assigned in the organization with this `id`")
	limit := flags.Int("limit", admin.MaxUserPage, "stop after this many; 0 lists all")
	asJSON := flags.Bool("json", false, "print one JSON object a line")
	command.RunE = func(cmd *cobra.Command, _ []string) error {
		if *limit < 0 {
			return errors.New("--limit cannot be negative")
		}
		filter := admin.UserFilter{
			Login: ifGiven(cmd, "login", login), Search: ifGiven(cmd, "search", search),
			Reference: ifGiven(cmd, "reference", reference), Tag: ifGiven(cmd, "tag", tag),
			Status: ifGiven(cmd, "status", new(activation.UserStatus(strings.ToUpper(strings.ReplaceAll(*status, "-", "_"))))),
		}
		if flags.Changed("organization") {
			id, err := uuid.Parse(*organization)
			if err != nil {
				return fmt.Errorf("--organization takes an id, and %q is not one", *organization)
			}
			filter.OrganizationID = &id
		}
		return c.operate(cmd, func(ctx context.Context, a *app.App) error {
			if *asJSON {
				return c.eachUser(ctx, a.Admin, filter, *limit, func(user *admin.User) error { return jsonLines(c.Stdout, user) })
			}
			g := newGrid(c.Stdout)
			g.row("ID", "EMAIL", "NAME", "STATUS", "CREATED", "LAST SIGN-IN")
			err := c.eachUser(ctx, a.Admin, filter, *limit, func(user *admin.User) error {
				g.row(user.ID, user.Email, user.FullName, user.Status, user.CreatedAt, user.LastLoginAt)
				return nil
			})
			if err != nil {
				return err
			}
			return g.Flush()
		})
	}
	return command
}

func (c *commands) eachUser(ctx context.Context, s *admin.Service, filter admin.UserFilter, limit int, visit func(*admin.User) error) error {
	var after *string
	for seen := 0; limit == 0 || seen < limit; {
		size := admin.MaxUserPage
		if limit > 0 {
			size = min(size, limit-seen)
		}
		page, err := s.Users(ctx, filter, size, after)
		if err != nil {
			return err
		}
		for _, user := range page.Users {
			if err := visit(user); err != nil {
				return err
			}
			seen, after = seen+1, new(user.Cursor())
		}
		if !page.HasNext {
			return nil
		}
	}
	fmt.Fprintf(c.Stderr, "selfsame: more than %d users match; --limit 0 lists them all.\n", limit)
	return nil
}

// userDetails is a user with their lists.
type userDetails struct {
	*admin.User
	PasswordAlgorithm *string                  `json:"passwordAlgorithm"`
	Identifiers       []*identities.Identifier `json:"identifiers"`
	AuthStrategies    []*identities.Strategy   `json:"authStrategies"`
	SecurityQuestions []method.Question        `json:"securityQuestions"`
	Devices           []*devices.Device        `json:"devices"`
	Sessions          []*sessions.Session      `json:"sessions"`
}

func readDetails(ctx context.Context, s *admin.Service, id uuid.UUID) (userDetails, error) {
	user, err := s.User(ctx, id)
	if err != nil {
		return userDetails{}, err
	}
	d := userDetails{User: user}
	var errs [6]error
	d.PasswordAlgorithm, errs[0] = user.PasswordAlgorithm(ctx)
	d.Identifiers, errs[1] = user.Identifiers(ctx)
	d.AuthStrategies, errs[2] = user.AuthStrategies(ctx)
	d.SecurityQuestions, errs[3] = user.SecurityQuestions(ctx)
	d.Devices, errs[4] = user.Devices(ctx)
	d.Sessions, errs[5] = user.Sessions(ctx)
	return d, errors.Join(errs[:]...)
}

func (c *commands) showUser() *cobra.Command {
	command := &cobra.Command{Use: "show USER", Short: "Show a user, by id or login ID", Args: cobra.ExactArgs(1)}
	realm := command.Flags().String("realm", "", "the `realm` of the login ID")
	asJSON := command.Flags().Bool("json", false, "print the user as JSON")
	command.RunE = func(cmd *cobra.Command, args []string) error {
		return c.operate(cmd, func(ctx context.Context, a *app.App) error {
			id, err := a.Admin.Resolve(ctx, args[0], *realm)
			if err != nil {
				return err
			}
			details, err := readDetails(ctx, a.Admin, id)
			if err != nil {
				return err
			}
			if *asJSON {
				return jsonLines(c.Stdout, details)
			}
			return details.print(newGrid(c.Stdout))
		})
	}
	return command
}

func (d userDetails) print(g grid) error {
	for _, row := range [][]any{
		{"ID", d.ID},
		{"Status", d.Status},
		{"Email", d.Email},
		{"Verified", d.EmailVerified},
		{"Phone", d.PhoneNumber},
		{"Name", d.FullName},
		{"Display name", d.DisplayName},
		{"Reference", d.Reference},
		{"Tags", d.Tags},
		{"Operator metadata", d.OperatorMetadata},
		{"Password", d.PasswordAlgorithm},
		{"Locked until", d.LockoutExpiresAt},
		{"Valid from", d.Activation.ValidFrom},
		{"Valid to", d.Activation.ValidTo},
		{"Created", d.CreatedAt},
		{"Last sign-in", d.LastLoginAt},
		{"Anonymized", d.AnonymizedAt},
	} {
		g.row(row...)
	}
	for _, i := range d.Identifiers {
		g.row("Identifier", i.ID, i.Type, i.Namespace, i.Subject)
	}
	for _, s := range d.AuthStrategies {
		g.row("Strategy", s.ID, s.Type, fmt.Sprint("step ", s.Order), s.Kind)
	}
	for _, device := range d.Devices {
		g.row("Device", device.ID, device.Status, device.Name, device.Network)
	}
	for _, s := range d.Sessions {
		g.row("Session", s.ID, s.IPAddress, s.Description, s.LastActiveAt)
	}
	return g.Flush()
}
