package webhooks

import (
	"errors"
	"net/http"
	"testing"
	"time"

	"github.com/google/uuid"
)

func TestPlainHTTPIsForLoopbackAlone(t *testing.T) {
	for text, allowed := range map[string]bool{
		"https://example.com/hook?a=b": true, "http://localhost:9000/": true, "http://127.0.0.1/": true, "http://[::1]:9000/": true,
		"http://example.com/": false, "http://localhost.example.com/": false, "http://192.0.2.1/": false, "ftp://localhost/": false,
		"https://ada:pw@example.com/": false, "https://example.com/#a": false, "https://example.com:70000/": false,
		"https://example.com/a b": false, "https:///hook": false, "example.com": false, "": false,
	} {
		if err := checkURL(text); (err == nil) != allowed {
			t.Errorf("%q: got %v", text, err)
		}
	}
}

func TestRetryAfterIsReadAndBounded(t *testing.T) {
	now := time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)
	for header, want := range map[string]time.Duration{
		"": 0, "soon": 0, "-5": 0, "90": 90 * time.Second, "999999": maxRetryAfter, now.Add(time.Minute).Format(http.TimeFormat): time.Minute,
	} {
		if got := retryAfter(header, now); got != want {
			t.Errorf("%q: got %s, want %s", header, got, want)
		}
	}
}

func TestAnEndpointThatTimedOutGetsOneWorkerUntilItAnswers(t *testing.T) {
	var s stalls
	slow, other := uuid.New(), uuid.New()
	// beside tries id while a try of slow is under way.
	beside := func(id uuid.UUID, outcome error) (err error) {
		_ = s.guard(slow, func() error {
			err = s.guard(id, func() error { return nil })
			return outcome
		})
		return err
	}
	_ = s.guard(slow, func() error { return errTimeout })
	if err := beside(other, errTimeout); err != nil {
		t.Errorf("another webhook got %v", err)
	}
	if err := beside(slow, nil); !errors.Is(err, errStalled) {
		t.Errorf("a second try got %v", err)
	}
	if err := beside(slow, nil); err != nil {
		t.Errorf("after an answer, a second try got %v", err)
	}
}
