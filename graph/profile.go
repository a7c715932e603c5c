package graph

import (
	"context"
	"encoding/json"

	"github.com/99designs/gqlgen/graphql"

	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/sessions"
)

func (queryResolver) Me(ctx context.Context) (*identities.User, error) {
	return as(ctx, func(caller *sessions.Caller) (*identities.User, error) { return caller.User, nil })
}

func (r mutationResolver) UpdateProfile(ctx context.Context, input UpdateProfileInput) (*UserPayload, error) {
	change := identities.ProfileChange{
		FullName: edit(input.FullName), FirstName: edit(input.FirstName), LastName: edit(input.LastName),
		DisplayName: edit(input.DisplayName), AvatarURL: edit(input.AvatarURL),
		TimeZone: edit(input.TimeZone), Locale: edit(input.Locale), Metadata: input.Metadata.Value(),
	}
	if input.Metadata.IsSet() && change.Metadata == nil {
		change.Metadata = json.RawMessage("{}")
	}
	return changeUser(ctx, func(caller *sessions.Caller) (*identities.User, error) {
		return r.account.UpdateProfile(ctx, caller, change)
	})
}

func edit(field graphql.Omittable[*string]) identities.Edit {
	return identities.Edit{Set: field.IsSet(), Value: field.Value()}
}
