package cli

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strings"
	"time"
	"unicode"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/selfsame-id/selfsame/internal/app"
	"github.com/selfsame-id/selfsame/internal/transfer"
	"github.com/selfsame-id/selfsame/internal/transfer/formats"
)

type importFlags struct {
	formats.Options
	dryRun, asJSON bool
}

func (c *commands) importUsers() *cobra.Command {
	var f importFlags
	command := &cobra.Command{
		Use:   "import FILE",
		Short: "Add the people in a file, or with - in standard input",
		Long: "Add the people in a file, or with - in standard input.\n\n" +
			"Nobody is mailed, and whoever is here already is skipped. A bad row is reported\n" +
			"with its line while the others go in, and the exit status is then 1.",
		Example: "  selfsame users import people.csv --dry-run",
		Args:    cobra.ExactArgs(1),
		RunE:    func(cmd *cobra.Command, args []string) error { return c.runImport(cmd, args[0], f) },
	}
	flags := command.Flags()
	flags.StringVar(&f.Format, "format", "", "the file's format, where it is not recognised: "+strings.Join(formats.Names, ", "))
	flags.BoolVar(&f.dryRun, "dry-run", false, "check every row, and write nothing")
	flags.BoolVar(&f.asJSON, "json", false, "print the totals as JSON")
	flags.StringVar(&f.DateOrder, "date-order", "", "how to read a date such as 03/04/2026: dmy or mdy")
	flags.StringVar(&f.Encoding, "encoding", "", "the file's character encoding, where it is not recognised")
	flags.StringVar(&f.Firebase.SignerKey, "firebase-signer-key", "", "the Firebase project's base64_signer_key")
	flags.StringVar(&f.Firebase.SaltSeparator, "firebase-salt-separator", "", "the Firebase project's base64_salt_separator")
	flags.IntVar(&f.Firebase.Rounds, "firebase-rounds", 0, "the Firebase project's rounds")
	flags.IntVar(&f.Firebase.MemoryCost, "firebase-mem-cost", 0, "the Firebase project's mem_cost")
	return command
}

func (c *commands) runImport(cmd *cobra.Command, path string, f importFlags) error {
	input, size := cmd.InOrStdin(), int64(-1)
	if path != "-" {
		file, err := os.Open(path) //nolint:gosec // The operator names the file.
		if err != nil {
			return err
		}
		defer file.Close()
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() && info.Size() > 0 {
			size = info.Size()
		}
		input = file
	}
	bar := progressBar(c.Stderr, size)
	format, rows, err := formats.Read(io.TeeReader(input, bar), f.Options)
	_ = bar.Clear()
	if err != nil {
		return err
	}
	return c.operate(cmd, func(ctx context.Context, a *app.App) error {
		summary, err := a.Transfer().Import(ctx, rows, transfer.ImportOptions{
			Format: format, DryRun: f.dryRun,
			Progress: func(s transfer.Summary) { bar.Describe(fmt.Sprintf("%d rows", s.Imported+s.Skipped+s.Failed)) },
			Report: func(p transfer.Problem) {
				_ = bar.Clear()
				c.report(p)
			},
		})
		_ = bar.Finish()
		c.printSummary(summary, format, f)
		switch {
		case err != nil:
			return fmt.Errorf("the import stopped early, and can be run again: %w", err)
		case summary.Failed > 0:
			return fmt.Errorf("%d of %d rows cannot be imported", summary.Failed, summary.Imported+summary.Skipped+summary.Failed)
		}
		return nil
	})
}

// progressBar counts bytes read, and shows only on a terminal.
func progressBar(to io.Writer, size int64) *progressbar.ProgressBar {
	if file, ok := to.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) {
		to = io.Discard
	}
	// With an interval, the spinner draws from a goroutine of its own, which Clear does not wait for.
	return progressbar.NewOptions64(size, progressbar.OptionSetWriter(to), progressbar.OptionShowBytes(true), progressbar.OptionSetSpinnerChangeInterval(0),
		progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())
}

func (c *commands) report(p transfer.Problem) {
	// A cause may quote the file, which must not steer the terminal.
	cause := strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, p.Cause)
	if p.Warning {
		cause = "warning: " + cause
	}
	fmt.Fprintf(c.Stderr, "line %d: %s\n", p.Line, cause)
}

func (c *commands) printSummary(s transfer.Summary, format string, f importFlags) {
	if f.asJSON {
		line, _ := json.Marshal(struct { // Numbers and strings always encode.
			Format string `json:"format"`
			DryRun bool   `json:"dryRun"`
			transfer.Summary
		}{format, f.dryRun, s})
		fmt.Fprintf(c.Stdout, "%s\n", line)
		return
	}
	fmt.Fprintf(c.Stdout, "Format %s: %d imported, %d skipped as already here, %d failed.\n", format, s.Imported, s.Skipped, s.Failed)
	if f.dryRun {
		fmt.Fprintln(c.Stdout, "This was a dry run, so nothing was written.")
	}
}
