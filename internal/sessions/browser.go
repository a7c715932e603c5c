package sessions

import (
	"crypto/hmac"
	"slices"
	"strconv"

	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/secret"
)

// A browser token is a random salt and then one mark for each person who has
// signed in there, newest first. It opens nothing, and only we can read it.
const (
	markSize = 16
	maxMarks = 5
)

func browserParts(browserToken secret.Plain) (salt []byte, marks [][]byte) {
	raw, err := encoding.DecodeString(browserToken.Reveal())
	if err != nil || len(raw) == 0 || len(raw)%markSize != 0 || len(raw) > (1+maxMarks)*markSize {
		return secret.Bytes(markSize), nil
	}
	return raw[:markSize], slices.Collect(slices.Chunk(raw[markSize:], markSize))
}

func (m *Manager) mark(salt []byte, person *identities.Person) []byte {
	return m.store.Keys.Hash("browser", string(salt), person.ID.String(), strconv.Itoa(person.BrowserEpoch))[:markSize]
}

// KnowsBrowser reports whether person has signed in from the browser that holds browserToken.
func (m *Manager) KnowsBrowser(browserToken secret.Plain, person *identities.Person) bool {
	salt, marks := browserParts(browserToken)
	theirs := m.mark(salt, person)
	return slices.ContainsFunc(marks, func(mark []byte) bool { return hmac.Equal(mark, theirs) })
}

// RememberBrowser returns browserToken, or a new one, with person added.
func (m *Manager) RememberBrowser(browserToken secret.Plain, person *identities.Person) secret.Plain {
	salt, marks := browserParts(browserToken)
	theirs := m.mark(salt, person)
	others := slices.DeleteFunc(marks, func(mark []byte) bool { return hmac.Equal(mark, theirs) })
	parts := append([][]byte{salt, theirs}, others[:min(len(others), maxMarks-1)]...)
	return secret.Plain(encoding.EncodeToString(slices.Concat(parts...)))
}
