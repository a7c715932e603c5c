package admin

import (
	"context"

	"github.com/selfsame-id/selfsame/internal/admin"
	"github.com/selfsame-id/selfsame/internal/web"
)

func (r queryResolver) User(ctx context.Context, id string) (*admin.User, error) {
	return orNull(r.admin.User(ctx, web.ID(id)))
}
