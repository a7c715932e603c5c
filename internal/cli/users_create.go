package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"github.com/selfsame-id/selfsame/internal/admin"
	"github.com/selfsame-id/selfsame/internal/app"
	"github.com/selfsame-id/selfsame/internal/secret"
)

// maxPasswordFile is in bytes, and above any password or hash.
const maxPasswordFile = 4096

func (c *commands) createUser() *cobra.Command {
	var user admin.NewUser
	var fullName, displayName, reference, passwordFile string
	var hashed, asJSON bool
	command := &cobra.Command{
		Use: "create LOGIN", Short: "Make a user, who is staged unless --activate or --link is given", Args: cobra.ExactArgs(1),
		Example: "  selfsame users create ada@example.com --name 'Ada Lovelace' --link",
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			user.Login, user.Activate = args[0], user.Activate || user.Link
			user.FullName, user.DisplayName, user.Reference = unlessBlank(fullName), unlessBlank(displayName), unlessBlank(reference)
			if user.Password, err = readPassword(passwordFile, hashed); err != nil {
				return err
			}
			return c.operate(cmd, func(ctx context.Context, a *app.App) error {
				created, err := a.Admin.CreateUser(ctx, user)
				if err != nil {
					return err
				}
				return c.printStatus(created, asJSON)
			})
		},
	}
	flags := command.Flags()
	flags.StringVar(&user.Email, "email", "", "their `address`, where LOGIN is not one")
	flags.BoolVar(&user.EmailVerified, "email-verified", false, "count the address as verified")
	flags.StringVar(&fullName, "name", "", "their full `name`")
	flags.StringVar(&displayName, "display-name", "", "the `name` to show")
	flags.StringVar(&reference, "reference", "", "their `id` in another system")
	flags.StringArrayVar(&user.Tags, "tag", nil, "a `tag`; repeatable")
	flags.StringVar(&passwordFile, "password-file", "", "read their password from this `file`, such as /dev/stdin")
	flags.BoolVar(&hashed, "hashed", false, "that file holds an encoded hash, such as $2b$...")
	flags.BoolVar(&user.Activate, "activate", false, "let them in, by a mailed link if they have no password")
	flags.BoolVar(&user.Link, "link", false, "mail an activation link even if they have a password")
	flags.BoolVar(&asJSON, "json", false, "print the user as JSON")
	return command
}

// readPassword takes a file, since an argument would show in the list of processes.
func readPassword(path string, hashed bool) (*admin.NewPassword, error) {
	if path == "" {
		if hashed {
			return nil, errors.New("--hashed needs --password-file")
		}
		return nil, nil
	}
	file, err := os.Open(path) //nolint:gosec // The operator names the file.
	if err != nil {
		return nil, err
	}
	defer file.Close()
	content, err := io.ReadAll(io.LimitReader(file, maxPasswordFile+1))
	if err != nil {
		return nil, err
	}
	text := strings.TrimRight(strings.TrimPrefix(string(content), "\ufeff"), "\r\n")
	if text == "" || len(content) > maxPasswordFile || !utf8.ValidString(text) || strings.ContainsAny(text, "\r\n\x00") {
		return nil, fmt.Errorf("%s must hold the password alone, as one line of UTF-8", path)
	}
	if hashed {
		return &admin.NewPassword{Encoded: secret.Plain(text)}, nil
	}
	return &admin.NewPassword{Value: secret.Plain(text)}, nil
}
