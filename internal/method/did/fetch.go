package did

import (
	"context"
	"crypto/tls"
	"errors"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/netip"
	"syscall"
	"time"

	"github.com/selfsame-id/selfsame/internal/fault"
)

const (
	maxDocument  = 64 << 10
	maxHeaders   = 16 << 10
	maxRedirects = 3
	fetchTimeout = 5 * time.Second
	// maxFetches bounds the sockets and memory that strangers' slow hosts can hold.
	maxFetches = 64
)

var (
	// errUnreachable has one wording for every cause, or callers could learn which internal names exist.
	errUnreachable = fault.Invalid("", "The DID's document could not be fetched. It must be served over HTTPS from a public address, "+
		"within %s and %d redirects.", fetchTimeout, maxRedirects)
	errTooLarge = fault.Invalid("", "The DID's document is larger than %d KiB.", maxDocument>>10)
	errBusy     = fault.New(fault.Unavailable, "Too many DID documents are being fetched. Try again shortly.").After(fetchTimeout)
)

// Fetcher gets documents from hosts that anyone can name.
type Fetcher struct {
	client *http.Client
	slots  chan struct{}
	log    *slog.Logger
}

// NewFetcher returns one that reaches only public addresses.
func NewFetcher(log *slog.Logger) *Fetcher {
	return newFetcher(log, func(to netip.AddrPort) bool { return isPublic(to.Addr()) }, nil)
}

func newFetcher(log *slog.Logger, allowed func(netip.AddrPort) bool, trust *tls.Config) *Fetcher {
	// Control sees the very address about to be connected to, so neither a
	// redirect nor a name that resolves differently the second time gets past it.
	dialer := &net.Dialer{Timeout: fetchTimeout, Control: func(_, address string, _ syscall.RawConn) error {
		if to, err := netip.ParseAddrPort(address); err != nil || !allowed(to) {
			return errors.New("the address is not public")
		}
		return nil
	}}
	return &Fetcher{log: log, slots: make(chan struct{}, maxFetches), client: &http.Client{
		Timeout: fetchTimeout, CheckRedirect: checkRedirect,
		// It has no Proxy, which would connect in our place and unchecked.
		Transport: &http.Transport{
			DialContext: dialer.DialContext, TLSClientConfig: trust, TLSHandshakeTimeout: fetchTimeout,
			MaxResponseHeaderBytes: maxHeaders, DisableKeepAlives: true, DisableCompression: true,
		},
	}}
}

func checkRedirect(next *http.Request, earlier []*http.Request) error {
	if next.URL.Scheme != "https" {
		return errors.New("redirected away from HTTPS")
	}
	if len(earlier) > maxRedirects {
		return errors.New("too many redirects")
	}
	return nil
}

func (f *Fetcher) fetch(ctx context.Context, url string) ([]byte, error) {
	select {
	case f.slots <- struct{}{}:
		defer func() { <-f.slots }()
	default:
		return nil, errBusy
	}
	body, err := f.get(ctx, url)
	if err != nil && fault.As(err) == nil {
		f.log.DebugContext(ctx, "did:web document not fetched", "error", err)
		return nil, errUnreachable
	}
	return body, err
}

func (f *Fetcher) get(ctx context.Context, url string) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return nil, err
	}
	request.Header.Set("Accept", "application/did+json, application/did+ld+json, application/json")
	response, err := f.client.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return nil, fault.Invalid("", "The DID's host answered the request for its document with status %d.", response.StatusCode)
	}
	body, err := io.ReadAll(io.LimitReader(response.Body, maxDocument+1))
	if len(body) > maxDocument {
		return nil, errTooLarge
	}
	return body, err
}
