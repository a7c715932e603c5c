// Bench measures the real server on each store, beside baselines from the same run.
// docs/performance.md gives the method. It reads /proc, so it needs Linux.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"
)

const allRows = "idle,me,userinfo,gateway,refresh,signin,burst,search,sweep,plans"

type options struct {
	binary, profile string
	rows, stores    []string
	populations     []int
	rounds          int
	duration        time.Duration
}

func (o options) wants(row string) bool { return slices.Contains(o.rows, row) }

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := dispatch(ctx)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func dispatch(ctx context.Context) error {
	switch os.Getenv(roleVariable) {
	case "floor":
		return serveFloor(ctx)
	case "argon2":
		return hashBare()
	case "profiled":
		return serveProfiled(ctx)
	}
	opts, err := readFlags()
	if err != nil {
		return err
	}
	fmt.Printf("%d cores, %s, %d connections, %d rounds of %s\n", runtime.NumCPU(), runtime.Version(), connections, opts.rounds, opts.duration)
	for _, kind := range opts.stores {
		first := map[string]float64{}
		for _, users := range opts.populations {
			if err := measure(ctx, opts, kind, users, first); err != nil {
				return fmt.Errorf("%s with %d users: %w", kind, users, err)
			}
		}
	}
	return nil
}

func readFlags() (options, error) {
	var opts options
	flag.StringVar(&opts.binary, "binary", "bin/selfsame", "the server to measure")
	flag.StringVar(&opts.profile, "profile", "", "write the server's CPU profile to this file; the server is then the one compiled into this program")
	rows := flag.String("rows", allRows, "what to measure")
	stores := flag.String("store", "sqlite,postgres", "the stores; postgres needs a server in TEST_POSTGRES_URL")
	populations := flag.String("users", "10000", "how many users and sessions; each later number is compared with the first")
	seconds := flag.Float64("seconds", 2, "how long a row runs in each round")
	flag.IntVar(&opts.rounds, "rounds", 5, "how often each row runs, in turn with its baseline")
	flag.Parse()

	opts.rows, opts.stores = strings.Split(*rows, ","), strings.Split(*stores, ",")
	if opts.duration = time.Duration(*seconds * float64(time.Second)); opts.duration <= 0 || opts.rounds <= 0 {
		return opts, errors.New("-seconds and -rounds must be above 0")
	}
	for _, row := range opts.rows {
		if !slices.Contains(strings.Split(allRows, ","), row) {
			return opts, fmt.Errorf("-rows has no %q: choose from %s", row, allRows)
		}
	}
	for _, kind := range opts.stores {
		if kind != "sqlite" && kind != "postgres" {
			return opts, fmt.Errorf("-store has no %q: choose from sqlite,postgres", kind)
		}
	}
	for text := range strings.SplitSeq(*populations, ",") {
		users, err := strconv.Atoi(text)
		if err != nil || users < activeUsers || users > maxUsers {
			return opts, fmt.Errorf("-users takes numbers from %d to %d", activeUsers, maxUsers)
		}
		opts.populations = append(opts.populations, users)
	}
	return opts, nil
}
