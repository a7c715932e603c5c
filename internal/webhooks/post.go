package webhooks

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/outbox"
)

const (
	// postTimeout leaves part of the outbox's own limit for noting a failure.
	postTimeout   = 15 * time.Second
	maxRetryAfter = time.Hour
	maxAnswer     = 64 << 10
)

var (
	errGone    = outbox.Permanent(errors.New("the endpoint answered 410, so the webhook was disabled"))
	errTimeout = fmt.Errorf("the endpoint did not answer within %s", postTimeout)
)

func newClient() *http.Client {
	return &http.Client{
		Timeout:       postTimeout,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		Transport: &http.Transport{
			Proxy: http.ProxyFromEnvironment, MaxIdleConnsPerHost: 8, IdleConnTimeout: 30 * time.Second, MaxResponseHeaderBytes: maxAnswer,
		},
	}
}

func (s *Service) post(ctx context.Context, hook *ent.Webhook, event *audit.Entry) error {
	request, err := s.request(ctx, hook, event)
	if err != nil {
		return err
	}
	response, err := s.client.Do(request)
	if err != nil {
		return withoutURL(err)
	}
	defer response.Body.Close()
	_, _ = io.CopyN(io.Discard, response.Body, maxAnswer) // Lets the connection be used again.

	switch status := response.StatusCode; {
	case status/100 == 2:
		return nil
	case status/100 == 3:
		return fmt.Errorf("the endpoint answered %d, and redirects are not followed", status)
	case status == http.StatusGone:
		return errGone
	default:
		return outbox.RetryAfter(fmt.Errorf("the endpoint answered %d", status), retryAfter(response.Header.Get("Retry-After"), s.store.Now()))
	}
}

func (s *Service) request(ctx context.Context, hook *ent.Webhook, event *audit.Entry) (*http.Request, error) {
	body, err := json.Marshal(map[string]any{"type": event.Type, "timestamp": event.OccurredAt, "data": event})
	if err != nil {
		return nil, err
	}
	keys, err := openKeys(s.store.Keys, hook)
	if err != nil {
		return nil, err
	}
	now := s.store.Now()
	signature, err := keys.sign(event.ID.String(), now, body)
	if err != nil {
		return nil, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, hook.URL, bytes.NewReader(body))
	if err != nil {
		return nil, withoutURL(err)
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("User-Agent", "Selfsame")
	request.Header.Set(standardwebhooks.HeaderWebhookID, event.ID.String())
	request.Header.Set(standardwebhooks.HeaderWebhookTimestamp, strconv.FormatInt(now.Unix(), 10))
	request.Header.Set(standardwebhooks.HeaderWebhookSignature, signature)
	return request, nil
}

// withoutURL keeps a token in the path or query out of the log.
func withoutURL(err error) error {
	failed, ok := errors.AsType[*url.Error](err)
	switch {
	case !ok:
		return err
	case failed.Timeout():
		return errTimeout
	}
	return failed.Err
}

// retryAfter reads that header, which holds seconds or a date.
func retryAfter(header string, now time.Time) time.Duration {
	var wait time.Duration
	if seconds, err := strconv.ParseInt(header, 10, 32); err == nil {
		wait = time.Duration(seconds) * time.Second
	} else if at, err := http.ParseTime(header); err == nil {
		wait = at.Sub(now)
	}
	return min(max(wait, 0), maxRetryAfter)
}
