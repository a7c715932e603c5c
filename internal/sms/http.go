package sms

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"time"
)

const (
	maxAnswerBytes = 16 << 10
	// longestWait is past the end of any code.
	longestWait = time.Hour
)

// client follows no redirect, which would carry a code somewhere that no
// setting names. The outbox bounds the time of each call.
var client = &http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}

// answer is what a gateway said.
type answer struct {
	status     int
	body       []byte
	retryAfter time.Duration
}

func (a answer) accepted() bool { return a.status/100 == 2 }

func post(ctx context.Context, address string, header http.Header, body []byte, now time.Time) (answer, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, address, bytes.NewReader(body))
	if err != nil {
		return answer{}, withoutURL(err)
	}
	request.Header = header
	response, err := client.Do(request)
	if err != nil {
		return answer{}, withoutURL(err)
	}
	defer response.Body.Close()
	// The status decides, so a body that is cut short must not cause a second message.
	text, _ := io.ReadAll(io.LimitReader(response.Body, maxAnswerBytes))
	return answer{status: response.StatusCode, body: text, retryAfter: retryAfter(response.Header.Get("Retry-After"), now)}, nil
}

// withoutURL keeps a key in a URL's path or query out of the log.
func withoutURL(err error) error {
	if wrapper, ok := errors.AsType[*url.Error](err); ok {
		return wrapper.Err
	}
	return err
}

func retryAfter(header string, now time.Time) time.Duration {
	if seconds, err := strconv.ParseUint(header, 10, 32); err == nil {
		return min(time.Duration(seconds)*time.Second, longestWait)
	}
	if at, err := http.ParseTime(header); err == nil {
		return min(max(at.Sub(now), 0), longestWait)
	}
	return 0
}
