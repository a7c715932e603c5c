package graph

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/selfsame-id/selfsame/internal/account"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/method/did"
	"github.com/selfsame-id/selfsame/internal/method/oauth"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/web"
)

func (r mutationResolver) begin(ctx context.Context, wish account.Wish) (*account.Enrollment, error) {
	return as(ctx, func(caller *sessions.Caller) (*account.Enrollment, error) {
		if err := r.throttle.Take(ctx); err != nil {
			return nil, err
		}
		return r.account.BeginEnrollment(ctx, caller, wish)
	})
}

func enrollmentPayload(e *account.Enrollment, err error) (*EnrollmentPayload, error) {
	if err != nil {
		return nil, err
	}
	payload := &EnrollmentPayload{EnrollmentID: e.ID.String(), ExpiresAt: e.ExpiresAt}
	if e.Challenge != nil {
		payload.Challenge = object(e.Challenge)
	}
	return payload, nil
}

func (r mutationResolver) LinkProvider(ctx context.Context, providerID, returnTo string) (*RedirectPayload, error) {
	e, err := r.begin(ctx, account.Wish{Type: oauth.Type, Body: oauth.Preparation{ProviderID: providerID, ReturnTo: returnTo}})
	if err != nil {
		return nil, err
	}
	return &RedirectPayload{URL: fmt.Sprint(e.Challenge["url"])}, nil
}

func (r mutationResolver) ConfirmProviderLink(ctx context.Context, code string) (*UserPayload, error) {
	return changeUser(ctx, func(caller *sessions.Caller) (*identities.User, error) {
		return r.account.ConfirmReturn(ctx, caller, oauth.Type, secret.Plain(code))
	})
}

func (r mutationResolver) LinkDid(ctx context.Context, id string) (*EnrollmentPayload, error) {
	return enrollmentPayload(r.begin(ctx, account.Wish{Type: did.Type, Body: did.Preparation{DID: id}}))
}

func (r mutationResolver) ConfirmEnrollment(ctx context.Context, id string, proof json.RawMessage) (*UserPayload, error) {
	return changeUser(ctx, func(caller *sessions.Caller) (*identities.User, error) {
		if err := r.throttle.Take(ctx); err != nil {
			return nil, err
		}
		return r.account.ConfirmEnrollment(ctx, caller, web.ID(id), proof)
	})
}
