package graph

import (
	"context"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/access"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/web"
)

func (r userResolver) Assignments(ctx context.Context, _ *identities.User) ([]*access.Assignment, error) {
	return as(ctx, func(caller *sessions.Caller) ([]*access.Assignment, error) { return r.account.Assignments(ctx, caller) })
}

func (r sessionResolver) Organization(ctx context.Context, session *sessions.Session) (*access.Organization, error) {
	grants, err := r.grants(ctx, session)
	return grants.Organization, err
}

func (r sessionResolver) Roles(ctx context.Context, session *sessions.Session) ([]string, error) {
	grants, err := r.grants(ctx, session)
	return grants.Roles, err
}

func (r sessionResolver) grants(ctx context.Context, session *sessions.Session) (access.Grants, error) {
	return as(ctx, func(caller *sessions.Caller) (access.Grants, error) { return r.account.Grants(ctx, caller, session) })
}

func (r mutationResolver) ActFor(ctx context.Context, organizationID *string) (*SessionPayload, error) {
	var id *uuid.UUID
	if organizationID != nil {
		id = new(web.ID(*organizationID))
	}
	session, err := as(ctx, func(caller *sessions.Caller) (*sessions.Session, error) { return r.account.ActFor(ctx, caller, id) })
	if err != nil {
		return nil, err
	}
	return &SessionPayload{Session: session}, nil
}
