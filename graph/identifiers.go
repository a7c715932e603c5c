package graph

import (
	"context"
	"encoding/json"

	"github.com/selfsame-id/selfsame/internal/account"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/web"
)

func (r userResolver) Identifiers(ctx context.Context, _ *identities.User) ([]Identifier, error) {
	list, err := as(ctx, func(caller *sessions.Caller) ([]*identities.Identifier, error) {
		return r.account.Identifiers(ctx, caller)
	})
	typed := make([]Identifier, len(list))
	for i, id := range list {
		typed[i] = identifier(id)
	}
	return typed, err
}

func (r sessionResolver) Identifier(ctx context.Context, session *sessions.Session) (Identifier, error) {
	id, err := as(ctx, func(caller *sessions.Caller) (*identities.Identifier, error) {
		return r.account.SessionIdentifier(ctx, caller, session.ID)
	})
	if id == nil {
		return nil, err
	}
	return identifier(id), nil
}

func identifier(i *identities.Identifier) Identifier {
	id, claims := i.ID.String(), object(i.Claims)
	switch i.Type {
	case identities.TypeOAuth:
		return &OAuthIdentifier{ID: id, Claims: claims, CreatedAt: i.CreatedAt, ProviderID: i.Namespace, ProviderUserID: i.Subject, RawProfile: i.RawProfile}
	case identities.TypeCustomToken:
		return &CustomTokenIdentifier{ID: id, Claims: claims, CreatedAt: i.CreatedAt, ProviderUserID: i.Subject, RawProfile: i.RawProfile}
	case identities.TypeDID:
		return &DIDIdentifier{ID: id, Claims: claims, CreatedAt: i.CreatedAt, Did: i.Subject}
	}
	return loginID(i)
}

func loginID(i *identities.Identifier) *LoginID {
	return &LoginID{
		ID: i.ID.String(), Claims: object(i.Claims), CreatedAt: i.CreatedAt,
		Key: i.Key, Value: i.Typed, Realm: i.Namespace, IsVerified: i.IsVerified,
	}
}

// object encodes a map of plain values, which cannot fail.
func object[V any](values map[string]V) json.RawMessage {
	encoded, _ := json.Marshal(values)
	return encoded
}

func changeLoginID(ctx context.Context, call func(*sessions.Caller) (account.LoginIDChange, error)) (*LoginIDPayload, error) {
	change, err := as(ctx, call)
	if err != nil {
		return nil, err
	}
	return &LoginIDPayload{User: change.User, LoginID: loginID(change.LoginID)}, nil
}

func (r mutationResolver) AddLoginID(ctx context.Context, key, value string, realm *string) (*LoginIDPayload, error) {
	return changeLoginID(ctx, func(caller *sessions.Caller) (account.LoginIDChange, error) {
		return r.account.AddLoginID(ctx, caller, key, value, orDefault(realm, ""))
	})
}

func (r mutationResolver) VerifyLoginID(ctx context.Context, id, code string) (*LoginIDPayload, error) {
	return changeLoginID(ctx, func(caller *sessions.Caller) (account.LoginIDChange, error) {
		return r.account.VerifyLoginID(ctx, caller, web.ID(id), secret.Plain(code))
	})
}

func (r mutationResolver) ResendLoginIDCode(ctx context.Context, id string) (*LoginIDPayload, error) {
	return changeLoginID(ctx, func(caller *sessions.Caller) (account.LoginIDChange, error) {
		return r.account.ResendLoginIDCode(ctx, caller, web.ID(id))
	})
}

func (r mutationResolver) UpdateLoginID(ctx context.Context, id, key, value string) (*LoginIDPayload, error) {
	return changeLoginID(ctx, func(caller *sessions.Caller) (account.LoginIDChange, error) {
		return r.account.UpdateLoginID(ctx, caller, web.ID(id), key, value)
	})
}

func (r mutationResolver) RemoveLoginID(ctx context.Context, id string) (*UserPayload, error) {
	return changeUser(ctx, func(caller *sessions.Caller) (*identities.User, error) {
		return r.account.RemoveLoginID(ctx, caller, web.ID(id))
	})
}

func (r mutationResolver) SetPrimaryContact(ctx context.Context, id string) (*UserPayload, error) {
	return changeUser(ctx, func(caller *sessions.Caller) (*identities.User, error) {
		return r.account.SetPrimaryContact(ctx, caller, web.ID(id))
	})
}

func (r mutationResolver) UnlinkIdentifier(ctx context.Context, id string) (*UserPayload, error) {
	return changeUser(ctx, func(caller *sessions.Caller) (*identities.User, error) {
		return r.account.Unlink(ctx, caller, web.ID(id))
	})
}
