package totp_test

import (
	"encoding/base32"
	"encoding/json"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/method/methodtest"
	"github.com/selfsame-id/selfsame/internal/method/totp"
	"github.com/selfsame-id/selfsame/internal/secret"
)

func TestContract(t *testing.T) {
	t.Parallel()
	methodtest.Run(t, methodtest.Suite{
		Type:  totp.Type,
		Begin: methodtest.AfterPassword,
		Enroll: func(app *apptest.App, email string) (*apptest.Browser, methodtest.Prover) {
			b := app.SignUp(email)
			phone := b.EnrollTOTP()
			return b, func(*apptest.Reply) apptest.JSON { return apptest.JSON{"code": phone.Code()} }
		},
		Spoil: func(right apptest.JSON) apptest.JSON {
			return apptest.JSON{"code": apptest.OtherCode(right["code"].(string))}
		},
	})
}

func newKeys(t *testing.T) *secret.Keyring {
	t.Helper()
	keys, err := secret.NewKeyring(secret.Bytes(32))
	if err != nil {
		t.Fatal(err)
	}
	return keys
}

// rfcSecret is the seed of that size in RFC 6238, appendix A.
func rfcSecret(size int) secret.Plain {
	return secret.Plain(base32.StdEncoding.EncodeToString([]byte(strings.Repeat("1234567890", 7)[:size])))
}

// imported returns a way to try codes against one strategy, whose state follows each success.
func imported(t *testing.T, seed totp.Seed) func(code string, at int64) bool {
	t.Helper()
	keys := newKeys(t)
	state, err := totp.NewState(keys, seed)
	if err != nil {
		t.Fatal(err)
	}
	return func(code string, at int64) bool {
		result, err := totp.New(keys, "Acme").Verify(t.Context(), method.Attempt{
			Proof: json.RawMessage(`{"code": "` + code + `"}`), Strategies: []*ent.AuthStrategy{{State: state}}, Now: time.Unix(at, 0),
		})
		if err == nil {
			state = result.State
		} else if !errors.Is(err, method.ErrWrong) {
			t.Fatal(err)
		}
		return err == nil
	}
}

func TestTheVectorsOfRFC6238(t *testing.T) {
	t.Parallel()
	seeds := []totp.Seed{
		{Secret: rfcSecret(20), Digits: 8},
		{Secret: rfcSecret(32), Digits: 8, Algorithm: "SHA256"},
		{Secret: rfcSecret(64), Digits: 8, Algorithm: "SHA512"},
	}
	for at, codes := range map[int64][3]string{
		59:          {"94287082", "46119246", "90693936"},
		1111111109:  {"07081804", "68084774", "25091201"},
		1111111111:  {"14050471", "67062674", "99943326"},
		1234567890:  {"89005924", "91819424", "93441116"},
		2000000000:  {"69279037", "90698825", "38618901"},
		20000000000: {"65353130", "77737706", "47863826"},
	} {
		for i, code := range codes {
			if accepts := imported(t, seeds[i]); accepts(code[2:], at) || !accepts(code, at) || accepts(code, at) {
				t.Errorf("%s at %d should work whole, and once", code, at)
			}
		}
	}
}

func TestACodeWorksOneStepEitherSide(t *testing.T) {
	t.Parallel()
	// The step of the vector for 1234567890.
	const step, code = 41152263, "005924"
	for _, period := range []int64{30, 60} {
		for offset, want := range map[int64]bool{-period - 1: false, -period: true, 0: true, 2*period - 1: true, 2 * period: false} {
			if got := imported(t, totp.Seed{Secret: rfcSecret(20), Period: int(period)})(code, step*period+offset); got != want {
				t.Errorf("%d s into a step of %d s: accepted is %t", offset, period, got)
			}
		}
	}
}

func TestAnUnusedStepBelowTheLastIsRefused(t *testing.T) {
	t.Parallel()
	accepts := imported(t, totp.Seed{Secret: rfcSecret(20)})
	if !accepts("050471", 1111111111) || accepts("081804", 1111111111) {
		t.Error("the later code should work, and end the earlier")
	}
}

func TestASeedIsReadBackOnlyWithItsKeys(t *testing.T) {
	t.Parallel()
	keys := newKeys(t)
	state, err := totp.NewState(keys, totp.Seed{Secret: "gezd gnbv gy3t qojq ge======", Algorithm: "sha-256"})
	if err != nil {
		t.Fatal(err)
	}
	want := totp.Seed{Secret: "GEZDGNBVGY3TQOJQGE", Algorithm: "SHA256", Digits: 6, Period: 30}
	if got, err := totp.ReadState(keys, state); err != nil || got != want {
		t.Errorf("got %+v: %v", got, err)
	}
	if _, err := totp.ReadState(newKeys(t), state); !errors.Is(err, secret.ErrUnsealable) {
		t.Errorf("other keys got %v", err)
	}
}

func TestABadSeedIsRefusedByField(t *testing.T) {
	t.Parallel()
	good := rfcSecret(20)
	for seed, field := range map[totp.Seed]string{
		{}: "secret", {Secret: rfcSecret(9)}: "secret", {Secret: good + "18"}: "secret", {Secret: good + "A"}: "secret",
		{Secret: good, Algorithm: "MD5"}: "algorithm", {Secret: good, Digits: 5}: "digits", {Secret: good, Digits: 9}: "digits",
		{Secret: good, Period: -30}: "period", {Secret: good, Period: 301}: "period",
	} {
		_, err := totp.NewState(newKeys(t), seed)
		if refusal := fault.As(err); refusal == nil || refusal.Field != field {
			t.Errorf("%+v should be refused for its %s, got %v", seed, field, err)
		}
	}
}
