package audit

import (
	"context"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent/auditevent"
	"github.com/selfsame-id/selfsame/internal/visitor"
)

type agentKey struct{}

// agent is who stands behind a context, where that is not the person concerned.
type agent struct {
	actor    Actor
	clientID *uuid.UUID
}

// ByClient records what is done with the context as a client's doing.
func ByClient(ctx context.Context, id uuid.UUID) context.Context {
	return as(ctx, agent{auditevent.ActorClient, &id})
}

// ByOperator records it as the doing of whoever ran a command.
func ByOperator(ctx context.Context) context.Context {
	return as(ctx, agent{actor: Operator})
}

func agentOf(ctx context.Context) agent {
	if a, ok := ctx.Value(agentKey{}).(agent); ok {
		return a
	}
	return agent{actor: auditevent.ActorPerson}
}

func as(ctx context.Context, a agent) context.Context {
	from := visitor.From(ctx)
	from.Operator = true
	return context.WithValue(visitor.With(ctx, from), agentKey{}, a)
}
