package graph

import (
	"context"
	"fmt"

	"github.com/selfsame-id/selfsame/internal/account"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/method/recoverycode"
	"github.com/selfsame-id/selfsame/internal/method/smsotp"
	"github.com/selfsame-id/selfsame/internal/method/totp"
	"github.com/selfsame-id/selfsame/internal/sessions"
)

func (r mutationResolver) EnrollSmsotp(ctx context.Context, phoneNumber string, order *int) (*EnrollmentPayload, error) {
	wish := account.Wish{Type: smsotp.Type, Order: orDefault(order, 2), Body: smsotp.Invitation{PhoneNumber: phoneNumber}}
	return enrollmentPayload(r.begin(ctx, wish))
}

func (r mutationResolver) EnrollTotp(ctx context.Context, name *string) (*TOTPEnrollmentPayload, error) {
	e, err := r.begin(ctx, account.Wish{Type: totp.Type, Order: 2, Name: name})
	if err != nil {
		return nil, err
	}
	return &TOTPEnrollmentPayload{
		EnrollmentID: e.ID.String(), ExpiresAt: e.ExpiresAt,
		Secret: fmt.Sprint(e.Challenge["secret"]), URI: fmt.Sprint(e.Challenge["uri"]), QRCode: fmt.Sprint(e.Challenge["qrCode"]),
	}, nil
}

func (r mutationResolver) GenerateRecoveryCodes(ctx context.Context) (*RecoveryCodesPayload, error) {
	return as(ctx, func(caller *sessions.Caller) (*RecoveryCodesPayload, error) {
		if err := r.throttle.Take(ctx); err != nil {
			return nil, err
		}
		user, codes, err := r.account.PutStrategy(ctx, caller, recoverycode.Type, nil)
		if err != nil {
			return nil, err
		}
		payload := &RecoveryCodesPayload{User: user}
		for _, code := range codes {
			payload.Codes = append(payload.Codes, code.Reveal())
		}
		return payload, nil
	})
}

func (r userResolver) RecoveryCodesLeft(ctx context.Context, _ *identities.User) (int, error) {
	return as(ctx, func(caller *sessions.Caller) (int, error) {
		left, err := r.account.Items(ctx, caller, recoverycode.Type)
		return len(left), err
	})
}
