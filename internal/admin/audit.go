package admin

import (
	"context"

	"github.com/selfsame-id/selfsame/internal/audit"
)

// AuditEvents returns a page of the log, newest first, and whether there is more.
func (s *Service) AuditEvents(ctx context.Context, filter audit.Filter, first int, after *string) ([]*audit.Entry, bool, error) {
	return audit.Search(ctx, s.Store.Read, filter, first, after)
}
