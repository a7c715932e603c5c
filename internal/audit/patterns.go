package audit

import (
	"regexp"
	"slices"
	"strings"

	"github.com/selfsame-id/selfsame/ent/auditevent"
	"github.com/selfsame-id/selfsame/ent/predicate"
	"github.com/selfsame-id/selfsame/internal/fault"
)

const maxPatterns = 100

var patternForm = regexp.MustCompile(`^[a-z_]{1,40}\.([a-z_]{1,40}|\*)$`)

// Patterns choose events, each by a type such as "session.created" or a family
// such as "session.*". None at all choose every event.
type Patterns []string

// Check refuses what could match no event, and blames field.
func (p Patterns) Check(field string) error {
	if len(p) > maxPatterns {
		return fault.Invalid(field, "Give at most %d event types.", maxPatterns)
	}
	for i, pattern := range p {
		if !patternForm.MatchString(pattern) {
			return fault.Invalid(field, "Event type number %d must look like session.created or session.*.", i+1)
		}
	}
	return nil
}

// Match reports whether events of a type are chosen.
func (p Patterns) Match(eventType string) bool {
	family, _, _ := strings.Cut(eventType, ".")
	return len(p) == 0 || slices.Contains(p, eventType) || slices.Contains(p, family+".*")
}

func (p Patterns) predicate() predicate.AuditEvent {
	choices := make([]predicate.AuditEvent, len(p))
	for i, pattern := range p {
		if prefix, family := strings.CutSuffix(pattern, "*"); family {
			choices[i] = auditevent.TypeHasPrefix(prefix)
		} else {
			choices[i] = auditevent.Type(pattern)
		}
	}
	return auditevent.Or(choices...)
}
