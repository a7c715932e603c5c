package identities

import (
	"cmp"
	"strings"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/profile"
)

// SearchKey is the form in which names are searched.
func SearchKey(name string) string {
	return norm.NFC.String(cases.Fold().String(strings.TrimSpace(name)))
}

// IndexNames fills in the columns that names are searched in, for a change to the profile before.
func IndexNames(m *ent.ProfileMutation, before *ent.Profile) {
	after := func(column string, old *string) string {
		if value, ok := m.Field(column); ok {
			return value.(string)
		}
		if old == nil || m.FieldCleared(column) {
			return ""
		}
		return *old
	}
	full, last := after(profile.FieldFullName, &before.FullName), after(profile.FieldLastName, before.LastName)
	m.SetSearchFullName(SearchKey(cmp.Or(full, after(profile.FieldFirstName, before.FirstName)+" "+last)))
	m.SetSearchLastName(SearchKey(cmp.Or(last, full[strings.LastIndexByte(full, ' ')+1:])))
	m.SetSearchDisplayName(SearchKey(after(profile.FieldDisplayName, before.DisplayName)))
}
