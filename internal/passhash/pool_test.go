package passhash

import (
	"context"
	"errors"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/alexedwards/argon2id"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/secret"
)

const (
	composed   = "caf\u00e9 au lait"
	decomposed = "cafe\u0301 au lait"
)

var cheap = Params{MemoryKiB: 64, Passes: 1, Lanes: 1}

func hash(t *testing.T, p *Pool, password secret.Plain) string {
	t.Helper()
	encoded, err := p.Hash(t.Context(), password)
	if err != nil {
		t.Fatal(err)
	}
	return encoded
}

// verify checks the outcome, and returns the upgraded hash.
func verify(t *testing.T, p *Pool, password secret.Plain, encoded string, ok, upgraded bool) string {
	t.Helper()
	m, err := p.Verify(t.Context(), password, encoded)
	if err != nil || m.OK != ok || (m.Upgraded != "") != upgraded {
		t.Fatalf("%+q: got %+v, %v; want ok %t, upgraded %t", password.Reveal(), m, err, ok, upgraded)
	}
	return m.Upgraded
}

func TestBothFormsOfAnAccentSignIn(t *testing.T) {
	p := NewPool(cheap, 0, 0)
	encoded := hash(t, p, decomposed)
	verify(t, p, composed, encoded, true, false)
	verify(t, p, decomposed, encoded, true, false)
	verify(t, p, "cafe au lait", encoded, false, false)
}

func TestTheTailOfALongPasswordCounts(t *testing.T) {
	p, long := NewPool(cheap, 1, 0), secret.Plain(strings.Repeat("x", 255))
	encoded := hash(t, p, long+"a")
	verify(t, p, long+"a", encoded, true, false)
	verify(t, p, long+"b", encoded, false, false)
}

func TestAHashOfTheTypedBytesIsUpgraded(t *testing.T) {
	p := NewPool(cheap, 1, 0)
	foreign, err := argon2id.CreateHash(decomposed, &p.params)
	if err != nil {
		t.Fatal(err)
	}
	upgraded := verify(t, p, decomposed, foreign, true, true)
	verify(t, p, composed, upgraded, true, false)
}

func TestOnlyTheRightPasswordUpgradesAnOlderCost(t *testing.T) {
	old := hash(t, NewPool(cheap, 1, 0), composed)
	p := NewPool(Params{MemoryKiB: 128, Passes: 2, Lanes: 2}, 1, 0)
	verify(t, p, "wrong", old, false, false)
	if upgraded := verify(t, p, composed, old, true, true); !strings.HasPrefix(upgraded, "$argon2id$v=19$m=128,t=2,p=2$") {
		t.Errorf("upgraded to %s", upgraded)
	}
}

func TestTheDecoyCostsTheSameAndNeverMatches(t *testing.T) {
	p := NewPool(cheap, 1, 0)
	if params, _, _, err := argon2id.DecodeHash(p.decoy.encode()); err != nil || *params != p.params {
		t.Errorf("the decoy has %+v, %v", params, err)
	}
	verify(t, p, composed, "", false, false)
	verify(t, p, "", "", false, false)
}

func TestUnsafeParametersAreRefusedBeforeUse(t *testing.T) {
	p := NewPool(cheap, 1, 0)
	good := hash(t, p, composed)
	for _, encoded := range []string{
		strings.Replace(good, ",t=1,", ",t=0,", 1),
		strings.Replace(good, ",t=1,", ",t=33,", 1),
		strings.Replace(good, ",p=1$", ",p=0$", 1),
		strings.Replace(good, "$m=64,", "$m=262145,", 1),
		strings.Replace(good, "argon2id", "argon2d", 1),
		good[:strings.LastIndex(good, "$")+1],
		composed,
	} {
		if m, err := p.Verify(t.Context(), composed, encoded); err == nil || m.OK || strings.Contains(err.Error(), encoded) {
			t.Errorf("%s: got %+v, %v", encoded, m, err)
		}
	}
	if _, err := NewPool(Params{}, 1, 0).Hash(t.Context(), composed); err == nil {
		t.Error("hashed at no cost")
	}
}

func TestABurstQueuesAndTheExcessIsRefused(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const burst, queue = 300, 5
		p := NewPool(cheap, 1, queue)
		if err := p.enter(t.Context()); err != nil {
			t.Fatal(err)
		}
		results := make(chan error, burst)
		for range burst {
			go func() {
				_, err := p.Verify(t.Context(), composed, "")
				results <- err
			}()
		}
		synctest.Wait()
		if len(results) != burst-queue {
			t.Fatalf("%d calls ended while the worker was busy, want %d", len(results), burst-queue)
		}
		if got, want := p.Usage(), (Usage{Workers: 1, Running: 1, Waiting: queue, Refused: burst - queue}); got != want {
			t.Errorf("the usage is %+v, want %+v", got, want)
		}
		for range burst - queue {
			if err := <-results; !fault.Has(err, fault.Unavailable) || fault.As(err).RetryAfter <= 0 {
				t.Fatalf("got %v, want UNAVAILABLE and a time to wait", err)
			}
		}
		p.leave()
		for range queue {
			if err := <-results; err != nil {
				t.Errorf("a queued call got %v", err)
			}
		}
	})
}

func TestACallerWhoHangsUpLeavesTheQueue(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := NewPool(cheap, 1, 1)
		if err := p.enter(t.Context()); err != nil {
			t.Fatal(err)
		}
		// The second caller can wait only if the first gave its place back.
		for range 2 {
			ctx, hangUp := context.WithCancel(t.Context())
			result := make(chan error, 1)
			go func() {
				_, err := p.Hash(ctx, composed)
				result <- err
			}()
			synctest.Wait()
			hangUp()
			if err := <-result; !errors.Is(err, context.Canceled) {
				t.Errorf("got %v, want it cancelled", err)
			}
		}
	})
}
