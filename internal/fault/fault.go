// Package fault is the one error type that callers see: a stable code and a
// sentence fit to show. Any other error is logged and reported as INTERNAL.
package fault

import (
	"errors"
	"fmt"
	"regexp"
	"time"
)

// Code names a kind of refusal. It is the ErrorCode of the GraphQL schema.
type Code string

// The codes that programs may rely on.
const (
	InvalidInput             Code = "INVALID_INPUT"
	PasswordRejected         Code = "PASSWORD_REJECTED"
	InvalidCredentials       Code = "INVALID_CREDENTIALS" //nolint:gosec // A code, not a credential.
	Unauthenticated          Code = "UNAUTHENTICATED"
	ReauthenticationRequired Code = "REAUTHENTICATION_REQUIRED"
	Forbidden                Code = "FORBIDDEN"
	AccountDisabled          Code = "ACCOUNT_DISABLED"
	IPNotAllowed             Code = "IP_NOT_ALLOWED"
	FeatureDisabled          Code = "FEATURE_DISABLED"
	NotFound                 Code = "NOT_FOUND"
	IdentifierTaken          Code = "IDENTIFIER_TAKEN"
	CurrentIdentifier        Code = "CURRENT_IDENTIFIER"
	LastMethod               Code = "LAST_METHOD"
	InvalidTransition        Code = "INVALID_TRANSITION"
	LimitReached             Code = "LIMIT_REACHED"
	FlowExpired              Code = "FLOW_EXPIRED"
	TooLarge                 Code = "TOO_LARGE"
	LockedOut                Code = "LOCKED_OUT"
	RateLimited              Code = "RATE_LIMITED"
	Unavailable              Code = "UNAVAILABLE"
	Internal                 Code = "INTERNAL"
)

// Error is a refusal. Its message never repeats a submitted secret.
type Error struct {
	Code    Code
	Message string
	// Field is the input at fault, where there is one.
	Field string
	// RetryAfter is how long to wait, where waiting helps.
	RetryAfter time.Duration
	// Format and Args are what Message was made from, if it holds values.
	Format string
	Args   []any
}

// New returns a refusal.
func New(code Code, message string) *Error {
	return &Error{Code: code, Message: message}
}

// Newf returns a refusal that holds values. They stay apart too, so that a page can translate the rest.
func Newf(code Code, format string, args ...any) *Error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...), Format: format, Args: args}
}

// Invalid returns an INVALID_INPUT refusal for one field.
func Invalid(field, format string, args ...any) *Error {
	return Newf(InvalidInput, format, args...).At(field)
}

func (e *Error) Error() string { return e.Message }

var verb = regexp.MustCompile(`%[-+#0-9.]*[a-zA-Z%]`)

// Phrase is the message with {1}, {2} and so on in place of its values, and those values.
func (e *Error) Phrase() (text string, values []any) {
	if e.Format == "" {
		return e.Message, nil
	}
	text = verb.ReplaceAllStringFunc(e.Format, func(v string) string {
		if v == "%%" {
			return "%"
		}
		var value any
		if len(values) < len(e.Args) {
			value = e.Args[len(values)]
		}
		if v != "%s" && v != "%d" {
			value = fmt.Sprintf(v, value)
		}
		values = append(values, value)
		return fmt.Sprintf("{%d}", len(values))
	})
	return text, values
}

// At returns a copy that blames field.
func (e *Error) At(field string) *Error {
	c := *e
	c.Field = field
	return &c
}

// After returns a copy that tells the caller how long to wait.
func (e *Error) After(wait time.Duration) *Error {
	c := *e
	c.RetryAfter = wait
	return &c
}

// As returns the refusal in err's chain, or nil.
func As(err error) *Error {
	e, _ := errors.AsType[*Error](err)
	return e
}

// Has reports whether err is a refusal with the given code.
func Has(err error, code Code) bool {
	e := As(err)
	return e != nil && e.Code == code
}

// At blames field for a refusal, and passes any other error, or nil, through.
func At(err error, field string) error {
	if e := As(err); e != nil {
		return e.At(field)
	}
	return err
}
