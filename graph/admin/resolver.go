// Package admin serves the operator's API of schema/*.graphql. Each resolver
// decodes its arguments, makes one call and wraps the result.
package admin

import (
	"net/http"

	"github.com/99designs/gqlgen/graphql"

	"github.com/selfsame-id/selfsame/internal/activation"
	"github.com/selfsame-id/selfsame/internal/admin"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/gqlhttp"
	"github.com/selfsame-id/selfsame/internal/web"
)

//go:generate go run github.com/99designs/gqlgen generate

// Handler serves the API. It lets nobody but a client with the scope admin as far as the schema.
func Handler(service *admin.Service, edge *web.Edge) http.Handler {
	api := gqlhttp.New(NewExecutableSchema(Config{Resolvers: resolver{service}}), gqlhttp.Options{Present: edge.Present})
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		ctx, err := service.Authorize(r.Context(), edge.ClientCredentials(r))
		if err != nil {
			edge.Refuse(w, r, edge.ChallengeClient(w, r, err))
			return
		}
		api.ServeHTTP(w, r.WithContext(ctx))
	})
}

type resolver struct{ admin *admin.Service }

type (
	queryResolver    resolver
	mutationResolver resolver
	userResolver     resolver
)

func (r resolver) Query() QueryResolver       { return queryResolver(r) }
func (r resolver) Mutation() MutationResolver { return mutationResolver(r) }
func (r resolver) User() UserResolver         { return userResolver(r) }

func userPayload(user *admin.User, err error) (*UserPayload, error) {
	if err != nil {
		return nil, err
	}
	return &UserPayload{User: user}, nil
}

// orNull answers a look-up of an unknown id with null.
func orNull[T any](found *T, err error) (*T, error) {
	if fault.Has(err, fault.NotFound) {
		return nil, nil
	}
	return found, err
}

// orDefault reads an explicit null as the schema's default.
func orDefault[T any](argument *T, fallback T) T {
	if argument == nil {
		return fallback
	}
	return *argument
}

func edit[T any](field graphql.Omittable[*T]) activation.Edit[T] {
	return activation.Edit[T]{Set: field.IsSet(), Value: field.Value()}
}

func (in *ActivationInput) change() activation.Change {
	if in == nil {
		return activation.Change{}
	}
	return activation.Change{
		Administrative: edit(in.AdministrativeStatus), ValidFrom: edit(in.ValidFrom), ValidTo: edit(in.ValidTo), DisableReason: edit(in.DisableReason),
	}
}
