package oauth

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"time"

	"golang.org/x/oauth2"
)

const (
	callTimeout    = 10 * time.Second
	maxAnswerBytes = 1 << 20
)

// newClient follows no redirect, which could carry a secret or a code elsewhere.
func newClient() *http.Client {
	return &http.Client{
		Timeout: callTimeout, Transport: bounded{},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
}

// bounded limits every answer, also those that a library reads.
type bounded struct{}

func (bounded) RoundTrip(r *http.Request) (*http.Response, error) {
	r = r.Clone(r.Context())
	r.Header.Set("Accept", "application/json")
	r.Header.Set("User-Agent", "Selfsame")
	response, err := http.DefaultTransport.RoundTrip(r)
	if err == nil {
		response.Body = http.MaxBytesReader(nil, response.Body, maxAnswerBytes)
	}
	return response, err
}

// statusError is an answer other than 200.
type statusError struct {
	url    string
	status int
}

func (e statusError) Error() string { return fmt.Sprintf("%s answered %d", e.url, e.status) }

// get reads JSON, as the person where token is set.
func (p *Provider) get(ctx context.Context, url string, token *oauth2.Token, into any) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return err
	}
	if token != nil {
		request.Header.Set("Authorization", "Bearer "+token.AccessToken)
	}
	response, err := p.client.Do(request)
	if err != nil {
		return err
	}
	defer func() { _ = response.Body.Close() }()
	if response.StatusCode != http.StatusOK {
		return statusError{url, response.StatusCode}
	}
	decoder := json.NewDecoder(response.Body)
	decoder.UseNumber() // A float would round a long id into someone else's.
	if err := decoder.Decode(into); err != nil {
		return fmt.Errorf("read %s: %w", url, err)
	}
	return nil
}
