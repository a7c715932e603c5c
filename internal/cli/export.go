package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/selfsame-id/selfsame/internal/app"
	"github.com/selfsame-id/selfsame/internal/transfer"
)

func (c *commands) exportUsers() *cobra.Command {
	var format, output string
	command := &cobra.Command{
		Use:   "export",
		Short: "Write everyone out, to move them or for a spreadsheet",
		Long: "Write everyone out, to move them or for a spreadsheet.\n\n" +
			"The format selfsame imports back whole. It holds password hashes and TOTP seeds,\n" +
			"so guard the file. The format csv holds profiles, and no secret.",
		Example: "  selfsame users export --output users.jsonl",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return c.operate(cmd, func(ctx context.Context, a *app.App) error {
				export := func(w io.Writer) error { return c.export(ctx, a.Transfer(), format, w) }
				if output == "" || output == "-" {
					return export(c.Stdout)
				}
				return writePrivately(output, export)
			})
		},
	}
	command.Flags().StringVar(&format, "format", transfer.FormatSelfsame, "selfsame, which is JSON Lines, or csv")
	command.Flags().StringVarP(&output, "output", "o", "", "write to this `file`, which only you can read, and not to standard output")
	return command
}

func (c *commands) export(ctx context.Context, service *transfer.Service, format string, w io.Writer) error {
	encoder, err := transfer.NewEncoder(format, w)
	if err != nil {
		return err
	}
	written, err := service.Export(ctx, encoder)
	if err != nil {
		return err
	}
	fmt.Fprintf(c.Stderr, "Users exported: %d.\n", written)
	if format != transfer.FormatSelfsame {
		return nil
	}
	fmt.Fprintln(c.Stderr, "The export holds secrets: password hashes and TOTP seeds. Guard it, and delete it after use.")
	left, err := service.LeftBehind(ctx)
	if left.Blocks > 0 {
		fmt.Fprintf(c.Stderr, "Blocked addresses, which cannot move and are free again after an import: %d.\n", left.Blocks)
	}
	if left.Roles+left.Organizations+left.Clients > 0 {
		fmt.Fprintf(c.Stderr, "Left out, as no assignment names them: roles %d, organizations %d, clients %d.\n", left.Roles, left.Organizations, left.Clients)
	}
	return err
}

// writePrivately puts a file of mode 0600 at path once it is whole, so that half an export is never taken for one.
func writePrivately(path string, write func(io.Writer) error) error {
	if info, err := os.Lstat(path); err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("%s is not a plain file; leave out --output to write to standard output", path)
	}
	file, err := os.CreateTemp(filepath.Dir(path), "."+filepath.Base(path)+".*")
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
	}
	defer os.Remove(file.Name())
	if err := errors.Join(write(file), file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), path)
}
