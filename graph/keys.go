package graph

import (
	"context"

	"github.com/selfsame-id/selfsame/internal/account"
	"github.com/selfsame-id/selfsame/internal/method/webauthn"
)

func (r mutationResolver) EnrollWebAuthn(ctx context.Context, name *string, order *int) (*EnrollmentPayload, error) {
	return enrollmentPayload(r.begin(ctx, account.Wish{Type: webauthn.Type, Name: name, Order: orDefault(order, 1)}))
}
