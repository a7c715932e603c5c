package gqlhttp

import (
	"encoding/json"
	"io"
	"net/http"
	"sync"
	"time"

	"github.com/99designs/gqlgen/graphql"
)

const (
	mediaStream = "text/event-stream"
	// streamed stands for the status of an answer that has been written.
	streamed = 0

	// keepAlive is well within the minute after which proxies drop a quiet connection.
	keepAlive     = 15 * time.Second
	writePatience = 10 * time.Second
)

// stream speaks the "distinct connections" mode of GraphQL over server-sent
// events. A failed write means that the caller has gone, which ends the request's context.
type stream struct {
	mu sync.Mutex
	w  http.ResponseWriter
}

func openStream(w http.ResponseWriter) *stream {
	w.Header().Set("Content-Type", mediaStream+"; charset=utf-8")
	w.Header().Set("X-Accel-Buffering", "no")
	s := &stream{w: w}
	s.ping()
	return s
}

func (s *stream) write(text string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	control := http.NewResponseController(s.w)
	_ = control.SetWriteDeadline(time.Now().Add(writePatience))
	_, _ = io.WriteString(s.w, text)
	_ = control.Flush()
}

func (s *stream) ping() { s.write(":\n\n") }

func (s *stream) next(body response) {
	data, _ := json.Marshal(body) // The executor's output is valid JSON.
	s.write("event: next\ndata: " + string(data) + "\n\n")
}

func (s *stream) complete() { s.write("event: complete\ndata:\n\n") }

// subscribe sends the headers only once the resolver is listening.
func (h *handler) subscribe(w http.ResponseWriter, r *http.Request, op *graphql.OperationContext) {
	ctx, cancel := h.prolong(w, r)
	var pinging sync.WaitGroup
	defer pinging.Wait()
	defer cancel()

	next, opCtx := h.executor.DispatchOperation(ctx, op)
	events := openStream(w)
	pinging.Go(func() {
		for ticks := time.Tick(keepAlive); ; {
			select {
			case <-ctx.Done():
				return
			case <-ticks:
				events.ping()
			}
		}
	})
	for result := next(opCtx); result != nil; result = next(opCtx) {
		events.next(response{Errors: result.Errors, Data: result.Data})
	}
	events.complete()
}
