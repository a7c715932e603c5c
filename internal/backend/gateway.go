package backend

import (
	"slices"
	"time"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/sessions"
)

var (
	errOtherClient = fault.New(fault.Forbidden, "This needs a session of another client.")
	errNoRole      = fault.New(fault.Forbidden, "This needs a role that you do not have.")
	errElsewhere   = fault.New(fault.Forbidden, "This needs a session that acts for another organization, or for none.")
	errOneFactor   = fault.New(fault.Forbidden, "This needs a sign-in with two factors.")
)

// Conditions are what a gateway asks of a caller beyond a session. The zero value asks nothing.
type Conditions struct {
	// Client, unless empty, is the id of the one whose session it must be.
	Client string
	Role   string
	// Organization, unless nil, is the id of the one to act for, or empty for none.
	Organization *string
	MFA          bool
	MaxAge       time.Duration
}

// Admit refuses a caller, read with their grants, who fails a condition. Age comes
// last, so that nobody is sent to re-authenticate only to be refused for something else.
func (s *Service) Admit(caller *sessions.Caller, want Conditions) error {
	switch {
	case want.Client != "" && want.Client != sessions.Audience(caller.Session.ClientID):
		return errOtherClient
	case want.Role != "" && !slices.Contains(caller.Grants.Roles, want.Role):
		return errNoRole
	case want.Organization != nil && *want.Organization != caller.Grants.OrganizationID():
		return errElsewhere
	case want.MFA && !slices.Contains(caller.Session.AMR, "mfa"):
		return errOneFactor
	case want.MaxAge > 0 && s.Store.Now().Sub(caller.Session.AuthenticatedAt) > want.MaxAge:
		return sessions.ErrNotRecent
	}
	return nil
}
