// Package visitor carries where a request came from down to the audit log, the
// send caps and the session list, none of which knows about HTTP.
package visitor

import (
	"context"
	"net/netip"
)

// Visitor describes the far end of a request. A command has the zero Visitor.
type Visitor struct {
	IP        netip.Addr
	UserAgent string
	RequestID string
	// AcceptLanguage is the header of that name.
	AcceptLanguage string
	// Operator is set where the request is an operator's, and not the person's own.
	Operator bool
}

// Address is the IP address as text, or empty where there is none.
func (v Visitor) Address() string {
	if !v.IP.IsValid() {
		return ""
	}
	return v.IP.String()
}

// OwnLanguages is AcceptLanguage, unless that tells of an operator and not of the person.
func (v Visitor) OwnLanguages() string {
	if v.Operator {
		return ""
	}
	return v.AcceptLanguage
}

// Network is the unit that rate limits count by. One IPv6 subscriber holds a
// whole /64, so its addresses count as one.
func (v Visitor) Network() string {
	if v.IP.Is6() {
		return netip.PrefixFrom(v.IP, 64).Masked().String()
	}
	return v.Address()
}

type contextKey struct{}

// With attaches v to ctx.
func With(ctx context.Context, v Visitor) context.Context {
	return context.WithValue(ctx, contextKey{}, v)
}

// From returns the visitor attached to ctx.
func From(ctx context.Context) Visitor {
	v, _ := ctx.Value(contextKey{}).(Visitor)
	return v
}
