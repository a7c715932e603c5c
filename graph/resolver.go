// Package graph serves the account API of schema.graphql. Each resolver decodes
// its arguments, makes one call and wraps the result.
package graph

import (
	"context"
	"net/http"

	"github.com/99designs/gqlgen/graphql"

	"github.com/selfsame-id/selfsame/internal/account"
	"github.com/selfsame-id/selfsame/internal/gqlhttp"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/web"
)

// Handler serves the API.
func Handler(service *account.Service, edge *web.Edge) http.Handler {
	schema := NewExecutableSchema(Config{Resolvers: resolver{account: service, throttle: edge.Throttle}})
	return edge.WithCaller(gqlhttp.New(schema, gqlhttp.Options{Present: edge.Present, Prolong: edge.Prolong}))
}

type resolver struct {
	account  *account.Service
	throttle *web.Throttle
}

type (
	queryResolver        resolver
	mutationResolver     resolver
	subscriptionResolver resolver
	userResolver         resolver
	sessionResolver      resolver
)

func (r resolver) Query() QueryResolver               { return queryResolver(r) }
func (r resolver) Mutation() MutationResolver         { return mutationResolver(r) }
func (r resolver) Subscription() SubscriptionResolver { return subscriptionResolver(r) }
func (r resolver) User() UserResolver                 { return userResolver(r) }
func (r resolver) Session() SessionResolver           { return sessionResolver(r) }

// as makes a call on behalf of whoever sent the request.
func as[T any](ctx context.Context, call func(*sessions.Caller) (T, error)) (T, error) {
	caller, err := web.Caller(ctx)
	if err != nil {
		return *new(T), err
	}
	return call(caller)
}

// changeUser is as for a mutation that returns the changed user.
func changeUser(ctx context.Context, call func(*sessions.Caller) (*identities.User, error)) (*UserPayload, error) {
	user, err := as(ctx, call)
	if err != nil {
		return nil, err
	}
	return &UserPayload{User: user}, nil
}

// orDefault reads an explicit null as the schema's default.
func orDefault[T any](argument *T, fallback T) T {
	if argument == nil {
		return fallback
	}
	return *argument
}

// given reports whether the request named an argument, even as null.
func given(ctx context.Context, argument string) bool {
	_, ok := graphql.GetFieldContext(ctx).Field.ArgumentMap(graphql.GetOperationContext(ctx).Variables)[argument]
	return ok
}

func (r queryResolver) Options(context.Context) (*account.Options, error) {
	return &r.account.Options, nil
}
