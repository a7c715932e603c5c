package pages

import (
	"net/http"
	"slices"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/access"
	"github.com/selfsame-id/selfsame/internal/consents"
	"github.com/selfsame-id/selfsame/internal/web"
)

func (s *Site) applicationRoutes(mux *http.ServeMux) {
	mux.Handle("GET "+applicationsTab, s.accountPage(applicationsTab, (*desk).showApplications))
	mux.Handle("POST "+applicationsTab, s.accountForm(applicationsTab, (*desk).actFor))
	mux.Handle("GET "+applicationsTab+"/{id}/withdraw", s.accountPage(applicationsTab, (*desk).askWithdraw))
	mux.Handle("POST "+applicationsTab+"/{id}/withdraw", s.accountForm(applicationsTab, (*desk).withdraw))
}

type applicationsPage struct {
	zone
	Consents []*consents.Consent
	// Parties begins with the person themselves.
	Parties []*party
}

// party is someone for whom a session can act, with the roles that come of it.
type party struct {
	// Organization is nil for the person themselves.
	Organization *access.Organization
	Roles        []*access.Assignment
	Current      bool
}

func (d *desk) showApplications() error {
	ctx := d.r.Context()
	given, err := d.site.Account.Consents(ctx, d.caller)
	if err != nil {
		return err
	}
	assignments, err := d.site.Account.Assignments(ctx, d.caller)
	if err != nil {
		return err
	}
	grants, err := d.site.Account.Grants(ctx, d.caller, d.caller.Session)
	if err != nil {
		return err
	}
	return d.show("account-applications", applicationsPage{d.zone(), given, parties(assignments, grants.Organization)})
}

func parties(assignments []*access.Assignment, current *access.Organization) []*party {
	list := []*party{{Current: current == nil}}
	byID := map[uuid.UUID]*party{}
	for _, assignment := range assignments {
		p := list[0]
		if o := assignment.Organization; o != nil {
			if p = byID[o.ID]; p == nil {
				p = &party{Organization: o, Current: current != nil && current.ID == o.ID}
				byID[o.ID], list = p, append(list, p)
			}
		}
		p.Roles = append(p.Roles, assignment)
	}
	return list
}

func (d *desk) actFor() error {
	var id *uuid.UUID
	notice := d.T("You now act for yourself in this browser.")
	if chosen := d.field("organization"); chosen != "" {
		id, notice = new(web.ID(chosen)), d.T("You now act for that organization in this browser.")
	}
	if _, err := d.site.Account.ActFor(d.r.Context(), d.caller, id); err != nil {
		return err
	}
	return d.done(applicationsTab, notice)
}

func (d *desk) askWithdraw() error {
	given, err := d.site.Account.Consents(d.r.Context(), d.caller)
	if err != nil {
		return err
	}
	i := slices.IndexFunc(given, func(c *consents.Consent) bool { return c.ClientID == d.id() })
	if i < 0 {
		return d.redirect(applicationsTab)
	}
	if err := d.requireRecent(); err != nil {
		return err
	}
	return d.confirm(confirmation{
		Title:  d.T("Withdraw access from {client}?", "client", given[i].ClientName),
		Detail: d.T("Its sessions end, and it must ask you again. It may keep what it has already learned."),
		Label:  d.T("Withdraw access"),
	})
}

func (d *desk) withdraw() error {
	if _, err := d.site.Account.WithdrawConsent(d.r.Context(), d.caller, d.id()); unlessGone(err) != nil {
		return err
	}
	return d.done(applicationsTab, d.T("Its access is withdrawn."))
}
