package access

import (
	"strings"

	"github.com/google/uuid"
)

// SessionColumns is Admit and ForSession in SQL, for paths that may spend only one statement.
// It is a list of columns over sessions named s, and takes the time as $2.
var SessionColumns = `
COALESCE((SELECT string_agg(r.name, ',') ` + heldInEffect + `
          AND (a.client_id IS NULL OR a.client_id = s.client_id)
          AND (a.organization_id IS NULL OR a.organization_id = s.organization_id)), ''),
CASE WHEN s.organization_id IS NOT NULL
     THEN (SELECT o.name ` + heldInEffect + ` AND a.organization_id = s.organization_id LIMIT 1) END,
CASE WHEN EXISTS (SELECT 1 FROM clients c WHERE c.id = s.client_id AND c.assigned_only)
     THEN EXISTS (SELECT 1 ` + heldInEffect + ` AND a.client_id = s.client_id) ELSE TRUE END`

// Where an assignment names no organization, the columns of o are null, which reads as in effect.
var heldInEffect = `
FROM assignments a JOIN roles r ON r.id = a.role_id LEFT JOIN organizations o ON o.id = a.organization_id
WHERE a.identity_id = s.identity_id AND ` + enabledSQL("a") + ` AND ` + enabledSQL("r") + ` AND ` + enabledSQL("o")

func enabledSQL(table string) string {
	return strings.ReplaceAll(`COALESCE(@.administrative_status = 'ENABLED',
         (@.valid_from IS NULL OR @.valid_from <= $2) AND (@.valid_to IS NULL OR @.valid_to > $2))`, "@", table)
}

// Row receives SessionColumns.
type Row struct {
	roles        string
	organization *string
	admitted     bool
}

// Columns returns where to scan them.
func (r *Row) Columns() []any { return []any{&r.roles, &r.organization, &r.admitted} }

// Grants returns what was read, given the session's organization_id, or ErrNotAssigned.
func (r *Row) Grants(organizationID *uuid.UUID) (Grants, error) {
	if !r.admitted {
		return Grants{}, ErrNotAssigned
	}
	grants := Grants{Roles: []string{}}
	if r.roles != "" {
		grants.Roles = distinct(strings.Split(r.roles, ","))
	}
	if r.organization != nil {
		grants.Organization = &Organization{ID: *organizationID, Name: *r.organization}
	}
	return grants, nil
}
