package admin

import (
	"context"
	"encoding/json"

	"github.com/99designs/gqlgen/graphql"

	"github.com/selfsame-id/selfsame/internal/admin"
	"github.com/selfsame-id/selfsame/internal/devices"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/web"
)

func (r queryResolver) User(ctx context.Context, id string) (*admin.User, error) {
	return orNull(r.admin.User(ctx, web.ID(id)))
}

type userConnectionResolver struct{}

func (resolver) UserConnection() UserConnectionResolver { return userConnectionResolver{} }

func (r queryResolver) Users(ctx context.Context, filter *UserFilter, first *int, after *string) (*admin.UserPage, error) {
	return r.admin.Users(ctx, filter.decode(), orDefault(first, 50), after)
}

func (userConnectionResolver) Edges(_ context.Context, page *admin.UserPage) ([]*UserEdge, error) {
	edges := make([]*UserEdge, len(page.Users))
	for i, user := range page.Users {
		edges[i] = &UserEdge{Cursor: user.Cursor(), Node: user}
	}
	return edges, nil
}

func (userConnectionResolver) PageInfo(_ context.Context, page *admin.UserPage) (*PageInfo, error) {
	info := &PageInfo{HasNextPage: page.HasNext, HasPreviousPage: page.HasPrevious}
	if users := page.Users; len(users) > 0 {
		info.StartCursor, info.EndCursor = new(users[0].Cursor()), new(users[len(users)-1].Cursor())
	}
	return info, nil
}

func (in *UserFilter) decode() admin.UserFilter {
	if in == nil {
		return admin.UserFilter{}
	}
	filter := admin.UserFilter{
		Login: in.Login.Value(), Search: in.Search.Value(), Reference: in.Reference.Value(), Tag: in.Tag.Value(), Status: in.Status.Value(),
	}
	if id := in.OrganizationID.Value(); id != nil {
		filter.OrganizationID = new(web.ID(*id))
	}
	return filter
}

func (r mutationResolver) UpdateUser(ctx context.Context, id string, in UpdateUserInput) (*UserPayload, error) {
	change := admin.UserChange{
		Email: textEdit(in.Email), EmailVerified: in.EmailVerified.Value(), PhoneNumber: textEdit(in.PhoneNumber),
		Profile: identities.ProfileChange{
			FullName: textEdit(in.FullName), FirstName: textEdit(in.FirstName), LastName: textEdit(in.LastName), DisplayName: textEdit(in.DisplayName),
			AvatarURL: textEdit(in.AvatarURL), TimeZone: textEdit(in.TimeZone), Locale: textEdit(in.Locale), Metadata: objectEdit(in.Metadata),
		},
		Annotations: identities.Annotations{Reference: textEdit(in.Reference), OperatorMetadata: objectEdit(in.OperatorMetadata)},
	}
	if in.Tags.IsSet() {
		change.Annotations.Tags = append([]string{}, in.Tags.Value()...)
	}
	return userPayload(r.admin.UpdateUser(ctx, web.ID(id), change))
}

func textEdit(field graphql.Omittable[*string]) identities.Edit {
	return identities.Edit{Set: field.IsSet(), Value: field.Value()}
}

// objectEdit reads null as the empty object.
func objectEdit(field graphql.Omittable[json.RawMessage]) json.RawMessage {
	if field.IsSet() && field.Value() == nil {
		return json.RawMessage("{}")
	}
	return field.Value()
}

func (r mutationResolver) RemoveIdentifier(ctx context.Context, userID, id string) (*UserPayload, error) {
	return userPayload(r.admin.RemoveIdentifier(ctx, web.ID(userID), web.ID(id)))
}

func (r mutationResolver) RemoveAuthStrategy(ctx context.Context, userID, id string) (*UserPayload, error) {
	return userPayload(r.admin.RemoveStrategy(ctx, web.ID(userID), web.ID(id)))
}

func (r mutationResolver) ResetSecondFactor(ctx context.Context, id string) (*UserPayload, error) {
	return userPayload(r.admin.ResetSecondFactor(ctx, web.ID(id)))
}

func (r mutationResolver) ImportSecurityAnswers(ctx context.Context, id string, answers []*HashedAnswerInput) (*UserPayload, error) {
	hashed := make([]admin.HashedAnswer, len(answers))
	for i, answer := range answers {
		hashed[i] = admin.HashedAnswer{Question: method.Question{ID: answer.ID, Question: answer.Question}, Hash: answer.Hash}
	}
	return userPayload(r.admin.ImportSecurityAnswers(ctx, web.ID(id), hashed))
}

func (r mutationResolver) RegisterIPDevice(ctx context.Context, userID, name, network string) (*UserPayload, error) {
	return userPayload(r.admin.ChangeUserDevices(ctx, web.ID(userID), admin.RegisterIPDevice(name, network)))
}

func (r mutationResolver) SetDeviceStatus(ctx context.Context, userID, id string, status devices.Status) (*UserPayload, error) {
	return userPayload(r.admin.ChangeUserDevices(ctx, web.ID(userID), admin.SetDeviceStatus(web.ID(id), status)))
}

func (r mutationResolver) RemoveDevice(ctx context.Context, userID, id string) (*UserPayload, error) {
	return userPayload(r.admin.ChangeUserDevices(ctx, web.ID(userID), admin.RemoveDevice(web.ID(id))))
}

func (r mutationResolver) RevokeSession(ctx context.Context, userID, id string) (*UserPayload, error) {
	return userPayload(r.admin.RevokeSession(ctx, web.ID(userID), web.ID(id)))
}

func (r mutationResolver) RevokeSessions(ctx context.Context, id string) (*UserPayload, error) {
	return userPayload(r.admin.RevokeSessions(ctx, web.ID(id)))
}

func (r mutationResolver) RevokeAllSessions(ctx context.Context) (*admin.Revocation, error) {
	done, err := r.admin.RevokeAllSessions(ctx)
	return &done, err
}
