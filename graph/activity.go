package graph

import (
	"context"

	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/sessions"
)

const defaultPageSize = 20

func (r userResolver) Activity(ctx context.Context, _ *identities.User, first *int, after *string) (*ActivityConnection, error) {
	page, err := as(ctx, func(caller *sessions.Caller) (audit.Page, error) {
		return r.account.Activity(ctx, caller, orDefault(first, defaultPageSize), after)
	})
	if err != nil {
		return nil, err
	}
	connection := &ActivityConnection{
		Edges:    []*ActivityEdge{},
		PageInfo: &PageInfo{HasNextPage: page.HasNext, HasPreviousPage: page.HasPrevious},
	}
	for _, item := range page.Items {
		connection.Edges = append(connection.Edges, &ActivityEdge{Cursor: item.ID.String(), Node: item})
	}
	if n := len(connection.Edges); n > 0 {
		connection.PageInfo.StartCursor, connection.PageInfo.EndCursor = &connection.Edges[0].Cursor, &connection.Edges[n-1].Cursor
	}
	return connection, nil
}
