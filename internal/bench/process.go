package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// process is a server that this program started.
type process struct {
	address string
	command *exec.Cmd
}

// start runs a server with only environ, so that no GOGC of the caller's tunes it, and waits until it answers.
func start(ctx context.Context, dir string, environ []string, program string, args ...string) (*process, error) {
	probe, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	address := probe.Addr().String()
	log, err := os.CreateTemp(dir, "log")
	if err = errors.Join(err, probe.Close()); err != nil {
		return nil, err
	}
	defer log.Close()
	command := exec.CommandContext(ctx, program, args...) //nolint:gosec // The caller names the binary.
	command.Env, command.Stderr = append([]string{listenVariable + "=" + address}, environ...), log
	if err := command.Start(); err != nil {
		return nil, err
	}
	p := &process{address: address, command: command}
	for deadline := time.Now().Add(30 * time.Second); time.Now().Before(deadline) && ctx.Err() == nil; time.Sleep(20 * time.Millisecond) {
		if _, err = repeat(address, 1, func(c *conn, _ int) error { return c.call(http.MethodGet, "/readyz", "", "") }); err == nil {
			return p, nil
		}
	}
	p.stop()
	said, _ := os.ReadFile(log.Name())
	return nil, fmt.Errorf("%s did not start: %w\n%s", filepath.Base(program), err, said)
}

func (p *process) stop() {
	_ = p.command.Process.Signal(syscall.SIGTERM) // It may have ended already.
	_ = p.command.Wait()
}

func (p *process) proc(file string) string {
	return fmt.Sprintf("/proc/%d/%s", p.command.Process.Pid, file)
}

// cpu is the user and system time spent so far.
func (p *process) cpu() (time.Duration, error) {
	const tick, utime, stime = 10 * time.Millisecond, 11, 12
	stat, err := os.ReadFile(p.proc("stat"))
	if err != nil {
		return 0, err
	}
	fields := strings.Fields(string(stat[strings.LastIndexByte(string(stat), ')')+1:]))
	user, userErr := strconv.Atoi(fields[utime])
	system, systemErr := strconv.Atoi(fields[stime])
	return time.Duration(user+system) * tick, errors.Join(userErr, systemErr)
}

// mebibytes reads a size such as VmRSS.
func (p *process) mebibytes(name string) (float64, error) {
	status, err := os.ReadFile(p.proc("status"))
	if err != nil {
		return 0, err
	}
	_, rest, _ := strings.Cut(string(status), name+":")
	var kibibytes float64
	_, err = fmt.Sscan(rest, &kibibytes)
	return kibibytes / 1024, err
}
