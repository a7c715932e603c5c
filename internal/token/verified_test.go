package token_test

import (
	"errors"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/store"
	"github.com/selfsame-id/selfsame/internal/store/storetest"
	"github.com/selfsame-id/selfsame/internal/token"
)

func TestARememberedTokenEndsWithItsKey(t *testing.T) {
	t.Parallel()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	ctx, clock := t.Context(), storetest.NewClock()
	st := storetest.NewAt(t, clock)
	issuer, err := token.NewIssuer(ctx, st, "https://id.example.com", time.Minute)
	must(err)
	signed, err := issuer.Sign(token.Access{Subject: "ada", AMR: []string{"pwd"}, ExpiresAt: st.Now().Add(time.Minute)}, st.Now())
	must(err)
	for range 2 {
		access, err := issuer.Parse(ctx, signed)
		if err != nil || access.Subject != "ada" || access.AMR[0] != "pwd" {
			t.Fatalf("the token reads as %+v, with the error %v", access, err)
		}
		access.AMR[0] = "changed by a caller"
	}
	if _, err := issuer.Parse(ctx, signed[:len(signed)-4]); !errors.Is(err, token.ErrInvalid) {
		t.Errorf("a token that was cut short gave %v", err)
	}

	_, err = token.Rotate(ctx, st)
	must(err)
	clock.Advance(time.Hour)
	must(st.InTx(ctx, func(tx *store.Tx) error { return issuer.Sweep(ctx, tx) }))
	must(issuer.Reload(ctx))
	if _, err := issuer.Parse(ctx, signed); !errors.Is(err, token.ErrInvalid) {
		t.Errorf("a token of a removed key gave %v", err)
	}
}
