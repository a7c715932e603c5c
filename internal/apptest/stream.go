package apptest

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"net/http"
	"strings"
	"testing"
	"time"
)

// Stream is an open subscription.
type Stream struct {
	t     *testing.T
	lines *bufio.Scanner
}

// Subscribe returns once the server is listening.
func (b *Browser) Subscribe(document string) *Stream {
	t := b.App.t
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	t.Cleanup(cancel)
	body, _ := json.Marshal(JSON{"query": document}) // Strings always encode.
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, b.App.URL+"/graphql", bytes.NewReader(body))
	if err != nil {
		t.Fatal(err)
	}
	request.Header = http.Header{"Content-Type": {"application/json"}, "Accept": {"text/event-stream"}}
	if b.AccessToken != "" {
		request.Header.Set("Authorization", "Bearer "+b.AccessToken)
	}
	response, err := b.Client.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = response.Body.Close() })
	return &Stream{t: t, lines: bufio.NewScanner(response.Body)}
}

// data returns the next event's data, which is empty for complete.
func (s *Stream) data() string {
	s.t.Helper()
	for s.lines.Scan() {
		if data, ok := strings.CutPrefix(s.lines.Text(), "data:"); ok {
			return data
		}
	}
	s.t.Fatal("the stream broke off:", s.lines.Err())
	return ""
}

// Next waits for a result.
func (s *Stream) Next() *Reply {
	s.t.Helper()
	return &Reply{Status: http.StatusOK, Body: s.data(), t: s.t}
}

// WantEnd demands that the stream completes with no further result.
func (s *Stream) WantEnd() {
	s.t.Helper()
	if data := s.data(); data != "" {
		s.t.Fatal("want the end of the stream, got", data)
	}
}
