package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"runtime"
	"runtime/pprof"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/crypto/argon2"

	"github.com/selfsame-id/selfsame/internal/cli"
	"github.com/selfsame-id/selfsame/internal/passhash"
)

// This program runs itself for the baselines, so that each has a process of its own.
const (
	roleVariable   = "BENCH_ROLE"
	listenVariable = "SELFSAME_LISTEN"
)

var floorReply = []byte(`{"data":"` + strings.Repeat("x", 289) + `"}`)

// serveFloor is bare net/http answering 300 bytes of JSON.
func serveFloor(ctx context.Context) error {
	server := &http.Server{Addr: os.Getenv(listenVariable), Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { //nolint:gosec // Time-outs would lower the floor.
		_, _ = io.Copy(io.Discard, r.Body)
		w.Header().Set("Content-Type", "application/json")
		_, _ = w.Write(floorReply)
	})}
	context.AfterFunc(ctx, func() { _ = server.Close() })
	if err := server.ListenAndServe(); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

// bareHashRate is how many hashes a second all cores make with nothing else to do.
func bareHashRate(ctx context.Context, self string, cost passhash.Params, duration time.Duration) (float64, error) {
	command := exec.CommandContext(ctx, self, fmt.Sprint(cost.MemoryKiB, cost.Passes, cost.Lanes, int64(duration))) //nolint:gosec // This very program.
	command.Env = []string{roleVariable + "=argon2"}
	out, err := command.Output()
	if err != nil {
		return 0, err
	}
	return strconv.ParseFloat(string(out), 64)
}

func hashBare() error {
	var cost passhash.Params
	var duration time.Duration
	if _, err := fmt.Sscan(strings.Join(os.Args[1:], " "), &cost.MemoryKiB, &cost.Passes, &cost.Lanes, &duration); err != nil {
		return err
	}
	var hashes atomic.Int64
	var workers sync.WaitGroup
	began := time.Now()
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for time.Since(began) < duration {
				argon2.IDKey([]byte(password), make([]byte, 16), cost.Passes, cost.MemoryKiB, cost.Lanes, 32)
				hashes.Add(1)
			}
		})
	}
	workers.Wait()
	_, err := fmt.Print(float64(hashes.Load()) / time.Since(began).Seconds())
	return err
}

// serveProfiled is `selfsame serve` under the CPU profiler.
func serveProfiled(ctx context.Context) error {
	file, err := os.Create(os.Args[1]) //nolint:gosec // The caller names the file.
	if err != nil {
		return err
	}
	defer file.Close()
	if err := pprof.StartCPUProfile(file); err != nil {
		return err
	}
	defer pprof.StopCPUProfile()
	if cli.Run(ctx, cli.Process{Args: []string{"serve"}, Environ: os.Environ(), Stdout: os.Stdout, Stderr: os.Stderr, OwnsRuntime: true}) != 0 {
		return errors.New("the server failed")
	}
	return nil
}
