// Package web is what every HTTP transport shares: who is calling and from
// where, the browser's protections, rate limits, logging and error documents.
package web

import (
	"context"
	"encoding/json"
	"log/slog"
	"math"
	"net/http"
	"strconv"
	"time"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/store"
	"github.com/selfsame-id/selfsame/internal/visitor"
)

var statuses = map[fault.Code]int{
	fault.InvalidInput:             http.StatusBadRequest,
	fault.PasswordRejected:         http.StatusBadRequest,
	fault.InvalidCredentials:       http.StatusUnauthorized,
	fault.Unauthenticated:          http.StatusUnauthorized,
	fault.ReauthenticationRequired: http.StatusForbidden,
	fault.Forbidden:                http.StatusForbidden,
	fault.AccountDisabled:          http.StatusForbidden,
	fault.IPNotAllowed:             http.StatusForbidden,
	fault.FeatureDisabled:          http.StatusForbidden,
	fault.NotFound:                 http.StatusNotFound,
	fault.IdentifierTaken:          http.StatusConflict,
	fault.CurrentIdentifier:        http.StatusConflict,
	fault.LastMethod:               http.StatusConflict,
	fault.InvalidTransition:        http.StatusConflict,
	fault.LimitReached:             http.StatusConflict,
	fault.FlowExpired:              http.StatusGone,
	fault.TooLarge:                 http.StatusRequestEntityTooLarge,
	fault.LockedOut:                http.StatusTooManyRequests,
	fault.RateLimited:              http.StatusTooManyRequests,
	fault.Unavailable:              http.StatusServiceUnavailable,
	fault.Internal:                 http.StatusInternalServerError,
}

// Problem is an RFC 9457 problem document.
type Problem struct {
	Title  string     `json:"title"`
	Status int        `json:"status"`
	Code   fault.Code `json:"code" doc:"An ErrorCode of the GraphQL schema. Tolerate new ones."`
	Detail string     `json:"detail" doc:"A sentence fit to show."`
	Field  string     `json:"field,omitempty" doc:"The input at fault."`
}

// Present turns any error into a refusal that is safe to show, and logs those
// that are not the caller's doing.
func (e *Edge) Present(ctx context.Context, err error) *fault.Error {
	if refusal := fault.As(err); refusal != nil {
		return refusal
	}
	if !store.IsUnavailable(err) && ctx.Err() == nil {
		e.Log.ErrorContext(ctx, "request failed", "error", err)
		return fault.Newf(fault.Internal, "Something went wrong on our side. Quote request %s.", visitor.From(ctx).RequestID)
	}
	level := slog.LevelWarn
	if ctx.Err() == context.Canceled {
		level = slog.LevelDebug // The caller hung up.
	}
	e.Log.Log(ctx, level, "request could not be served", "error", err)
	return fault.New(fault.Unavailable, "The service is unavailable. Try again in a moment.").After(2 * time.Second)
}

// Refuse answers with the problem document for err.
func (e *Edge) Refuse(w http.ResponseWriter, r *http.Request, err error) {
	refusal := e.Present(r.Context(), err)
	status := Announce(w, refusal)
	if status == http.StatusUnauthorized && w.Header().Get("WWW-Authenticate") == "" {
		w.Header().Set("WWW-Authenticate", "Bearer")
	}
	WriteProblem(w, status, refusal)
}

// Announce says how long a refusal lasts, if it knows, and returns its HTTP status.
func Announce(w http.ResponseWriter, refusal *fault.Error) int {
	if refusal.RetryAfter > 0 {
		w.Header().Set("Retry-After", strconv.Itoa(int(math.Ceil(refusal.RetryAfter.Seconds()))))
	}
	return statuses[refusal.Code]
}

// WriteProblem answers with a problem document.
func WriteProblem(w http.ResponseWriter, status int, refusal *fault.Error) {
	w.Header().Set("Content-Type", "application/problem+json")
	w.WriteHeader(status)
	// A failed write means that the caller has gone.
	_ = json.NewEncoder(w).Encode(Problem{
		Title: http.StatusText(status), Status: status, Code: refusal.Code, Detail: refusal.Message, Field: refusal.Field,
	})
}

// WriteJSON answers with a JSON document.
func WriteJSON(w http.ResponseWriter, body any) {
	w.Header().Set("Content-Type", "application/json")
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(body) // A failed write means that the caller has gone.
}
