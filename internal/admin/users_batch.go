package admin

import (
	"sync"

	"github.com/google/uuid"
)

// batch is what the users of one page share, so that each of their lists is read once for all of them.
type batch struct {
	ids   []uuid.UUID
	lists sync.Map
}

// batched returns a user's part of the list that key names. The first user of
// a page to ask for it loads it for the whole page.
func batched[T any](u *User, key string, load func(ids []uuid.UUID) (map[uuid.UUID][]T, error)) ([]T, error) {
	once, _ := u.batch.lists.LoadOrStore(key, sync.OnceValues(func() (map[uuid.UUID][]T, error) { return load(u.batch.ids) }))
	lists, err := once.(func() (map[uuid.UUID][]T, error))()
	return append([]T{}, lists[u.ID]...), err
}
