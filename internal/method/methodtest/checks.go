package methodtest

import (
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

func goodProof(_ *testing.T, w world) {
	ada := w.enroll("ada@example.com")
	a := w.attempt(ada)

	a.send(a.right).WantComplete().Want("user.id", ada.id)

	a.Get("/api/userinfo").WantOK().Want("id", ada.id).Want("methods.@reverse.0", w.Type)
}

func wrongProof(_ *testing.T, w world) {
	a := w.attempt(w.enroll("ada@example.com"))

	a.send(w.Spoil(a.right)).WantCode(w.refusal())

	a.WantSignedOut()
	a.send(a.right).WantComplete()
}

func malformedProof(_ *testing.T, w world) {
	a := w.attempt(w.enroll("ada@example.com"))

	a.send(nil).WantCode(fault.InvalidInput)
	for field := range a.right {
		a.send(with(a.right, field, 42)).WantCode(fault.InvalidInput).WantField(field)
	}

	a.WantSignedOut()
	a.send(a.right).WantComplete()
}

func othersProof(_ *testing.T, w world) {
	ada, grace := w.enroll("ada@example.com"), w.enroll("grace@example.com")
	adas, graces := w.attempt(ada), w.attempt(grace)

	reply := adas.send(graces.right)

	if (w.NamesPerson || w.Link) && reply.Code() == "" {
		reply.WantComplete().Want("user.id", grace.id)
	} else {
		reply.WantCode(w.refusal())
		adas.send(adas.right).WantComplete().Want("user.id", ada.id)
	}
}

func replay(_ *testing.T, w world) {
	ada := w.enroll("ada@example.com")
	first := w.attempt(ada)
	first.send(first.right).WantComplete()

	first.send(first.right).WantCode(fault.FlowExpired)

	inNewFlow := w.attempt(ada).send(first.right)
	if w.Reusable {
		inNewFlow.WantComplete()
	} else {
		inNewFlow.WantCode(w.refusal())
	}
}

func race(t *testing.T, w world) {
	const calls = 50
	a := w.attempt(w.enroll("ada@example.com"))

	codes := apptest.Race(calls, func(int) *apptest.Reply { return a.send(a.right) })

	if codes[""] != 1 || codes[fault.FlowExpired]+codes[fault.InvalidCredentials] != calls-1 {
		t.Errorf("want one success and the rest refused, got %v", codes)
	}
	a.WantSignedIn()
}

func disabled(_ *testing.T, w world) {
	ada := w.enroll("ada@example.com")
	a := w.attempt(ada)
	w.app.DisableUser(ada.id)

	a.send(w.Spoil(a.right)).WantCode(w.refusal())
	a.send(a.right).WantCode(fault.AccountDisabled)
}
