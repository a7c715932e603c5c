package admin

import (
	"context"

	"github.com/selfsame-id/selfsame/internal/audit"
)

func (r queryResolver) AuditEvents(ctx context.Context, filter *AuditEventFilter, first *int, after *string) (*AuditEventConnection, error) {
	entries, more, err := r.admin.AuditEvents(ctx, filter.decode(), orDefault(first, 50), after)
	if err != nil {
		return nil, err
	}
	page := &AuditEventConnection{PageInfo: &PageInfo{HasNextPage: more, HasPreviousPage: after != nil}}
	for _, entry := range entries {
		page.Edges = append(page.Edges, &AuditEventEdge{Cursor: page.PageInfo.extendTo(entry.ID.String()), Node: entry})
	}
	return page, nil
}

func (in *AuditEventFilter) decode() audit.Filter {
	if in == nil {
		return audit.Filter{}
	}
	return audit.Filter{
		UserID: idOrNil(in.UserID.Value()), ClientID: idOrNil(in.ClientID.Value()), Types: in.Types.Value(),
		Actor: in.Actor.Value(), Since: in.Since.Value(), Until: in.Until.Value(),
	}
}

// extendTo notes the cursor of a page's next edge, and returns it.
func (p *PageInfo) extendTo(cursor string) string {
	if p.StartCursor == nil {
		p.StartCursor = &cursor
	}
	p.EndCursor = &cursor
	return cursor
}
