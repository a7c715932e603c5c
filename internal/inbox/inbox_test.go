package inbox_test

import (
	"bytes"
	"strconv"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/inbox"
	"github.com/selfsame-id/selfsame/internal/store"
	"github.com/selfsame-id/selfsame/internal/store/storetest"
)

func put(t *testing.T, st *store.Store, entries ...inbox.Entry) {
	t.Helper()
	err := st.InTx(t.Context(), func(tx *store.Tx) error {
		for _, e := range entries {
			if err := inbox.New(st).Put(t.Context(), tx, e); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

func list(t *testing.T, st *store.Store, to string) []inbox.Entry {
	t.Helper()
	entries, err := inbox.New(st).List(t.Context(), to)
	if err != nil {
		t.Fatal(err)
	}
	return entries
}

func TestListGivesTheNewestTwoHundred(t *testing.T) {
	st := storetest.New(t)
	entries := []inbox.Entry{{To: "grace@example.com", Subject: "first"}}
	for n := range 201 {
		entries = append(entries, inbox.Entry{To: "ada@example.com", Subject: strconv.Itoa(n)})
	}
	put(t, st, entries...)

	if all := list(t, st, ""); len(all) != 200 || all[0].Subject != "200" || all[199].Subject != "1" {
		t.Errorf("got %d entries, from %q", len(all), all[0].Subject)
	}
	if hers := list(t, st, "grace@example.com"); len(hers) != 1 || hers[0].Subject != "first" {
		t.Errorf("got %+v", hers)
	}
}

func TestARowHoldsNoAddressOrCode(t *testing.T) {
	st, owner := storetest.New(t), uuid.New()
	put(t, st, inbox.Entry{To: "ada@example.com", Code: "493817", Owner: owner})

	row := st.Read.InboxMessage.Query().OnlyX(t.Context())
	stored := bytes.Join([][]byte{row.RecipientHash, row.Sealed}, nil)
	if bytes.Contains(stored, []byte("example.com")) || bytes.Contains(stored, []byte("493817")) {
		t.Errorf("the row holds %q", stored)
	}
	if got := list(t, st, "ada@example.com"); got[0].Code != "493817" {
		t.Errorf("the code came back as %q", got[0].Code.Reveal())
	}
}

func TestSweepTakesWhatIsOlderThanADay(t *testing.T) {
	clock := storetest.NewClock()
	st := storetest.NewAt(t, clock)
	put(t, st, inbox.Entry{Subject: "old"})
	clock.Advance(2 * time.Hour)
	put(t, st, inbox.Entry{Subject: "new"})
	clock.Advance(23 * time.Hour)

	if err := st.InTx(t.Context(), func(tx *store.Tx) error { return inbox.New(st).Sweep(t.Context(), tx) }); err != nil {
		t.Fatal(err)
	}
	if got := list(t, st, ""); len(got) != 1 || got[0].Subject != "new" {
		t.Errorf("got %+v", got)
	}
}
