package web

import "github.com/google/uuid"

// ID reads an id that a caller sent. A malformed one becomes the id that
// nothing has, so that it is NOT_FOUND like any other unknown id.
func ID(text string) uuid.UUID {
	id, err := uuid.Parse(text)
	if err != nil {
		return uuid.Nil
	}
	return id
}
