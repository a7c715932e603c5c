package doctest

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"

	"github.com/itchyny/gojq"
	"github.com/spf13/pflag"
)

// curl has the flags that the pages use, and refuses any other.
func curl(ctx context.Context, args []string, stdout io.Writer) error {
	flags := pflag.NewFlagSet("curl", pflag.ContinueOnError)
	flags.BoolP("silent", "s", false, "")
	flags.BoolP("show-error", "S", false, "")
	headers := flags.StringArrayP("header", "H", nil, "")
	data := flags.StringP("data", "d", "", "")
	user := flags.StringP("user", "u", "", "")
	if err := flags.Parse(args); err != nil {
		return err
	}
	verb := http.MethodGet
	if flags.Changed("data") {
		verb = http.MethodPost
	}
	request, err := http.NewRequestWithContext(ctx, verb, flags.Arg(0), strings.NewReader(*data))
	if err != nil {
		return err
	}
	for _, header := range *headers {
		name, value, _ := strings.Cut(header, ":")
		request.Header.Add(name, strings.TrimSpace(value))
	}
	if name, password, ok := strings.Cut(*user, ":"); ok {
		request.SetBasicAuth(name, password)
	}
	// Like curl, leave no connection for a restart to break.
	request.Close = true
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	_, err = io.Copy(stdout, response.Body)
	return err
}

// jq has the flags -n, -r and --arg.
func jq(ctx context.Context, args []string, stdin io.Reader, stdout io.Writer) error {
	args, names, bound := cutVariables(args)
	flags := pflag.NewFlagSet("jq", pflag.ContinueOnError)
	noInput := flags.BoolP("null-input", "n", false, "")
	raw := flags.BoolP("raw-output", "r", false, "")
	if err := flags.Parse(args); err != nil {
		return err
	}
	query, err := gojq.Parse(flags.Arg(0))
	if err != nil {
		return err
	}
	program, err := gojq.Compile(query, gojq.WithVariables(names))
	if err != nil {
		return err
	}
	var input any
	if !*noInput {
		if stdin == nil {
			return errors.New("jq has no input")
		}
		if err := json.NewDecoder(stdin).Decode(&input); err != nil {
			return fmt.Errorf("jq cannot read its input: %w", err)
		}
	}
	return printResults(stdout, program.RunWithContext(ctx, input, bound...), *raw)
}

// cutVariables takes out each --arg NAME VALUE, which is one word too many for pflag.
func cutVariables(args []string) (rest, names []string, bound []any) {
	for {
		i := slices.Index(args, "--arg")
		if i < 0 || i+2 >= len(args) {
			return args, names, bound
		}
		names, bound = append(names, "$"+args[i+1]), append(bound, args[i+2])
		args = slices.Concat(args[:i], args[i+3:])
	}
}

func printResults(stdout io.Writer, results gojq.Iter, raw bool) error {
	for result, more := results.Next(); more; result, more = results.Next() {
		err, failed := result.(error)
		if text, isText := result.(string); isText && raw {
			_, err = fmt.Fprintln(stdout, text)
		} else if !failed {
			err = json.NewEncoder(stdout).Encode(result)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
