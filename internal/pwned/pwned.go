// Package pwned asks the Pwned Passwords range API whether a password is known
// from a breach. Only the first five digits of its SHA-1 hash are sent.
package pwned

import (
	"context"
	"crypto/sha1" //nolint:gosec // The API is keyed by SHA-1.
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/selfsame-id/selfsame/internal/secret"
)

const (
	prefixLength = 5
	suffixLength = 2*sha1.Size - prefixLength
	// maxResponseBytes holds some 25,000 rows, many times a padded range.
	maxResponseBytes = 1 << 20
)

var (
	errTooLarge = errors.New("the answer is too large")
	errNotRange = errors.New("the answer is not a list of hashes")
)

// Client checks passwords. It is safe for concurrent use.
type Client struct {
	baseURL  string
	http     *http.Client
	log      *slog.Logger
	failures atomic.Int64
}

// New returns a client that requests baseURL/range/PREFIX, and gives each check
// timeout in all.
func New(baseURL string, timeout time.Duration, log *slog.Logger) *Client {
	return &Client{baseURL: strings.TrimRight(baseURL, "/"), http: &http.Client{Timeout: timeout}, log: log}
}

// Breached reports whether password is known from a breach. If the service
// fails, the answer is no: its outage must not stop people from signing up.
func (c *Client) Breached(ctx context.Context, password secret.Plain) bool {
	hash := fmt.Sprintf("%X", sha1.Sum([]byte(password.Reveal()))) //nolint:gosec // The API is keyed by SHA-1.
	found, err := c.lookUp(ctx, hash[:prefixLength], hash[prefixLength:])
	// A caller who hung up is no failure of the service.
	if err != nil && !errors.Is(ctx.Err(), context.Canceled) {
		c.failures.Add(1)
		// The request's URL holds the prefix, which narrows down the password.
		if wrapper, ok := errors.AsType[*url.Error](err); ok {
			err = wrapper.Err
		}
		c.log.WarnContext(ctx, "breach check failed, so the password was not checked",
			"error", strings.ReplaceAll(err.Error(), hash[:prefixLength], "PREFIX"))
	}
	return found
}

// Failures returns how many checks have failed.
func (c *Client) Failures() int64 { return c.failures.Load() }

func (c *Client) lookUp(ctx context.Context, prefix, suffix string) (bool, error) {
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, c.baseURL+"/range/"+prefix, http.NoBody)
	if err != nil {
		return false, err
	}
	// Padding keeps the size of the answer from giving away the prefix.
	req.Header.Set("Add-Padding", "true")
	req.Header.Set("User-Agent", "Selfsame")
	resp, err := c.http.Do(req)
	if err != nil {
		return false, err
	}
	defer func() { _ = resp.Body.Close() }()
	if resp.StatusCode != http.StatusOK {
		return false, fmt.Errorf("the service answered %d", resp.StatusCode)
	}
	body, err := io.ReadAll(io.LimitReader(resp.Body, maxResponseBytes+1))
	if err != nil {
		return false, err
	}
	if len(body) > maxResponseBytes {
		return false, errTooLarge
	}
	return listed(string(body), suffix)
}

// listed looks for suffix among rows of SUFFIX:COUNT. Padding has a count of 0.
func listed(body, suffix string) (bool, error) {
	for row := range strings.FieldsSeq(strings.TrimPrefix(body, "\uFEFF")) {
		candidate, digits, _ := strings.Cut(row, ":")
		count, err := strconv.ParseUint(digits, 10, 64)
		if err != nil || len(candidate) != suffixLength {
			return false, errNotRange
		}
		if count > 0 && strings.EqualFold(candidate, suffix) {
			return true, nil
		}
	}
	return false, nil
}
