package clients

import (
	"slices"
	"strings"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/internal/fault"
)

// The ways in which a client can get a token.
const (
	GrantCode        = "authorization_code"
	GrantRefresh     = "refresh_token"
	GrantCredentials = "client_credentials" //nolint:gosec // A name, and no secret.
	// GrantPassword stands for every kind of password that is typed at /token.
	GrantPassword = "password"
	// GrantREST stands for the REST flows, and for refreshing the sessions that they give.
	GrantREST = "rest"
)

// The scopes that a person can grant.
const (
	ScopeOpenID  = "openid"
	ScopeProfile = "profile"
	ScopeEmail   = "email"
	ScopePhone   = "phone"
	ScopeOffline = "offline_access"
)

var (
	// GrantTypes are those that a client can be limited to.
	GrantTypes = []string{GrantCode, GrantRefresh, GrantCredentials, GrantPassword, GrantREST}
	// PersonScopes are those that a person can grant.
	PersonScopes = []string{ScopeOpenID, ScopeProfile, ScopeEmail, ScopePhone, ScopeOffline}
)

// Allowance is what a client may ask for. A nil list allows everything, and an empty one nothing.
type Allowance struct {
	GrantTypes   []string `json:"grantTypes,omitzero"`
	PersonScopes []string `json:"personScopes,omitzero"`
}

// AllowanceOf returns a client's allowance as it is stored.
func AllowanceOf(row *ent.Application) Allowance {
	return Allowance{GrantTypes: row.GrantTypes, PersonScopes: row.PersonScopes}
}

// Permit refuses a grant type that the client may not use.
func (a Allowance) Permit(grantType string) error {
	switch {
	case !allows(a.GrantTypes, grantType):
		return fault.Newf(fault.Forbidden, "This client may not use the grant type %s.", grantType)
	case grantType == GrantRefresh && !allows(a.PersonScopes, ScopeOffline):
		return fault.New(fault.Forbidden, "This client may not refresh, since it may not have the scope offline_access.")
	}
	return nil
}

// PermitRefresh refuses to refresh a session with this scope, which is nil for one from the REST flows.
func (a Allowance) PermitRefresh(scope *string) error {
	if scope == nil && a.Permit(GrantREST) == nil {
		return nil
	}
	return a.Permit(GrantRefresh)
}

// PermitScopes refuses a request that names a scope which the client may not have.
func (a Allowance) PermitScopes(scopes []string) error {
	for _, scope := range scopes {
		if !allows(a.PersonScopes, scope) {
			return fault.Newf(fault.Forbidden, "This client may not ask for the scope %s.", scope)
		}
	}
	return nil
}

// Narrow takes out of a session's scope what the client may no longer have.
func (a Allowance) Narrow(scope *string) *string {
	if scope == nil || a.PersonScopes == nil {
		return scope
	}
	kept := slices.DeleteFunc(strings.Fields(*scope), func(name string) bool { return !allows(a.PersonScopes, name) })
	return new(strings.Join(kept, " "))
}

func allows(list []string, name string) bool { return list == nil || slices.Contains(list, name) }

// clean checks an allowance, and returns it as it is stored.
func (a Allowance) clean(firstParty bool) (_ Allowance, err error) {
	if a.GrantTypes, err = choose("grantTypes", "grant type", a.GrantTypes, GrantTypes); err != nil {
		return a, err
	}
	if a.PersonScopes, err = choose("personScopes", "person scope", a.PersonScopes, PersonScopes); err != nil {
		return a, err
	}
	// Such a limit would only seem to hold: /graphql answers whatever the scope.
	if firstParty && a.PersonScopes != nil {
		return a, fault.Invalid("personScopes", "A first party's tokens open the whole account, so it must have every person scope: %s.", strings.Join(PersonScopes, ", "))
	}
	return a, nil
}

// choose returns the chosen in the order of all, or nil where none is left out.
func choose(field, noun string, chosen, all []string) ([]string, error) {
	for _, name := range chosen {
		if !slices.Contains(all, name) {
			return nil, fault.Invalid(field, "There is no %s %q. The %ss are %s.", noun, name, noun, strings.Join(all, ", "))
		}
	}
	if kept := spellOut(chosen, all); len(kept) < len(all) {
		return kept, nil
	}
	return nil, nil
}

// spellOut returns those of all that a list allows. It is never nil.
func spellOut(list, all []string) []string {
	return slices.DeleteFunc(slices.Clone(all), func(name string) bool { return !allows(list, name) })
}

// WriteAllowance puts the allowance into a client's row.
func (a Allowance) WriteAllowance(row *ent.ApplicationMutation) {
	if a.GrantTypes == nil {
		row.ClearGrantTypes()
	} else {
		row.SetGrantTypes(a.GrantTypes)
	}
	if a.PersonScopes == nil {
		row.ClearPersonScopes()
	} else {
		row.SetPersonScopes(a.PersonScopes)
	}
}
