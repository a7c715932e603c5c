package admin

import (
	"context"

	"github.com/selfsame-id/selfsame/internal/web"
)

func (r mutationResolver) AnonymizeUser(ctx context.Context, id string, blockReturn *bool) (*UserPayload, error) {
	return userPayload(r.admin.Anonymize(ctx, web.ID(id), orDefault(blockReturn, false)))
}
