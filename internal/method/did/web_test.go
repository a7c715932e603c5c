package did

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/mr-tron/base58"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/method/did/didtest"
	"github.com/selfsame-id/selfsame/internal/secret"
)

type object = map[string]any

var quiet = slog.New(slog.DiscardHandler)

// site is a web server on loopback.
type site struct {
	*httptest.Server
	address     netip.AddrPort
	connections atomic.Int32
}

func newSite(t *testing.T, start func(*httptest.Server), handler http.HandlerFunc) *site {
	s := &site{Server: httptest.NewUnstartedServer(handler)}
	s.address = netip.MustParseAddrPort(s.Listener.Addr().String())
	s.Config.ErrorLog = slog.NewLogLogger(slog.DiscardHandler, slog.LevelError)
	s.Config.ConnState = func(_ net.Conn, state http.ConnState) {
		if state == http.StateNew {
			s.connections.Add(1)
		}
	}
	start(s.Server)
	t.Cleanup(s.Close)
	return s
}

func secureSite(t *testing.T, handler http.HandlerFunc) *site {
	return newSite(t, (*httptest.Server).StartTLS, handler)
}

// fetcher trusts the site's certificate, and takes it and others for the only public addresses.
func (s *site) fetcher(others ...netip.AddrPort) *Fetcher {
	trust := s.Client().Transport.(*http.Transport).TLSClientConfig.Clone()
	trust.ServerName = s.Certificate().DNSNames[0]
	return newFetcher(quiet, func(to netip.AddrPort) bool { return to == s.address || slices.Contains(others, to) }, trust)
}

type oneChallenge method.Challenge

func (c oneChallenge) Find(answer secret.Plain) ([]byte, bool) { return c.State, answer == c.Secret }

func prove(t *testing.T, m *Method, did string, key didtest.Key) error {
	t.Helper()
	challenge, err := m.Prepare(t.Context(), method.Preparation{Body: fmt.Appendf(nil, `{"did":%q}`, did)})
	if err != nil {
		t.Fatal(err)
	}
	proof := fmt.Appendf(nil, `{"jws":%q}`, key.Sign(challenge.Public))
	result, err := m.Verify(t.Context(), method.Attempt{Proof: proof, Challenges: oneChallenge(challenge), Now: time.Now()})
	if err == nil && result.Subject.ID != did {
		t.Errorf("want the subject %s, got %s", did, result.Subject.ID)
	}
	return err
}

func TestOnlyTheAuthenticationKeysOfTheDIDsOwnDocumentProveIt(t *testing.T) {
	var served atomic.Value
	host := secureSite(t, func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/people/ada/did.json" {
			_ = json.NewEncoder(w).Encode(served.Load())
		}
	})
	m := &Method{Audience: "https://id.example.com", Web: host.fetcher()}
	did := fmt.Sprintf("did:web:localhost%%3A%d:people:ada", host.address.Port())
	absolute, relative, embedded, legacy, assertion := didtest.P256(), didtest.Ed25519(), didtest.P256(), didtest.Ed25519(), didtest.Ed25519()
	publish := func(id string, authentication ...any) {
		served.Store(object{"id": id, "authentication": authentication, "assertionMethod": []string{"#d"}, "verificationMethod": []object{
			{"id": "#a", "publicKeyJwk": absolute.JWK},
			{"id": did + "#b", "publicKeyMultibase": relative.Multibase},
			{"id": "#c", "type": "Ed25519VerificationKey2018", "publicKeyBase58": base58.Encode(decodeBase58(legacy.Multibase[1:])[2:])},
			{"id": "#d", "publicKeyJwk": assertion.JWK},
		}})
	}
	want := func(key didtest.Key, want error) {
		t.Helper()
		if err := prove(t, m, did, key); !errors.Is(err, want) {
			t.Errorf("want %v, got %v", want, err)
		}
	}

	publish(did, 7, nil, "did:web:example.com#d", did+"#a", "#b", "#c", object{"id": "#e", "publicKeyMultibase": embedded.Multibase})
	for _, key := range []didtest.Key{absolute, relative, embedded, legacy} {
		want(key, nil)
	}
	want(assertion, method.ErrWrong)

	publish(did, "#b")
	want(absolute, method.ErrWrong)
	publish(did)
	want(absolute, errNoKeys)
	publish("did:web:example.com", "#a")
	want(absolute, errOtherID)
	publish(did, slices.Repeat([]any{"#a"}, maxKeys+1)...)
	want(absolute, errTooManyKeys)
	served.Store(object{"id": 7})
	want(absolute, errNotDocument)
}

func TestAFetchIsBounded(t *testing.T) {
	inner := secureSite(t, func(http.ResponseWriter, *http.Request) {})
	plain := newSite(t, (*httptest.Server).Start, func(http.ResponseWriter, *http.Request) {})
	host := secureSite(t, func(w http.ResponseWriter, r *http.Request) {
		n, _ := strconv.Atoi(r.URL.RawQuery)
		switch r.URL.Path {
		case "/bytes":
			fmt.Fprint(w, strings.Repeat(" ", n))
		case "/headers":
			w.Header().Set("Padding", strings.Repeat("a", n))
		case "/hops":
			if n > 0 {
				http.Redirect(w, r, fmt.Sprint("/hops?", n-1), http.StatusFound)
			}
		case "/inward":
			http.Redirect(w, r, inner.URL, http.StatusFound)
		case "/plain":
			http.Redirect(w, r, plain.URL, http.StatusFound)
		default:
			http.NotFound(w, r)
		}
	})
	fetcher := host.fetcher(plain.address)

	for path, want := range map[string]error{
		"/bytes?65536": nil, "/bytes?65537": errTooLarge, "/headers?100": nil, "/headers?20000": errUnreachable,
		"/hops?3": nil, "/hops?4": errUnreachable, "/inward": errUnreachable, "/plain": errUnreachable,
	} {
		if _, err := fetcher.fetch(t.Context(), host.URL+path); !errors.Is(err, want) {
			t.Errorf("%s: want %v, got %v", path, want, err)
		}
	}
	if _, err := fetcher.fetch(t.Context(), host.URL+"/missing"); !fault.Has(err, fault.InvalidInput) || !strings.Contains(err.Error(), "404") {
		t.Errorf("want the status named, got %v", err)
	}
	if n := inner.connections.Load() + plain.connections.Load(); n > 0 {
		t.Errorf("%d forbidden redirects were followed", n)
	}
}

func TestAnUntrustedCertificateIsRefused(t *testing.T) {
	host := secureSite(t, func(http.ResponseWriter, *http.Request) {})

	_, err := newFetcher(quiet, func(to netip.AddrPort) bool { return to == host.address }, nil).fetch(t.Context(), host.URL)

	if !errors.Is(err, errUnreachable) || host.connections.Load() != 1 {
		t.Errorf("want a refusal after one connection, got %v after %d", err, host.connections.Load())
	}
}

func TestTheRealFetcherNeverConnectsToLoopbackNorUsesAProxy(t *testing.T) {
	host, fetcher := secureSite(t, func(http.ResponseWriter, *http.Request) {}), NewFetcher(quiet)

	_, err := fetcher.fetch(t.Context(), host.URL)

	if !errors.Is(err, errUnreachable) || host.connections.Load() > 0 {
		t.Errorf("want a refusal and no connection, got %v and %d", err, host.connections.Load())
	}
	if fetcher.client.Transport.(*http.Transport).Proxy != nil {
		t.Error("a proxy would get round the guard")
	}
}

func TestHostsThatNeverFinishHoldFewSlotsAndNotForEver(t *testing.T) {
	arrived := make(chan struct{}, 2)
	host := secureSite(t, func(w http.ResponseWriter, r *http.Request) {
		w.(http.Flusher).Flush()
		arrived <- struct{}{}
		<-r.Context().Done()
		panic(http.ErrAbortHandler) // Returning would finish the body.
	})
	fetcher := host.fetcher()
	fetcher.slots = make(chan struct{}, 1)
	ctx, hangUp := context.WithCancel(t.Context())
	done := make(chan error)
	go func() { _, err := fetcher.fetch(ctx, host.URL); done <- err }()
	<-arrived

	if _, err := fetcher.fetch(t.Context(), host.URL); !errors.Is(err, errBusy) {
		t.Errorf("with every slot taken, got %v", err)
	}

	hangUp()
	if err := <-done; !errors.Is(err, errUnreachable) {
		t.Errorf("after hanging up, got %v", err)
	}
	fetcher.client.Timeout /= 100
	if _, err := fetcher.fetch(t.Context(), host.URL); !errors.Is(err, errUnreachable) {
		t.Errorf("want the time-out to end it, got %v", err)
	}
}

func (oneChallenge) States() [][]byte { return nil }
