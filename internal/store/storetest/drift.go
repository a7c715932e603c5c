package storetest

import (
	"context"
	"database/sql"
	"strings"

	entsql "entgo.io/ent/dialect/sql"

	"github.com/selfsame-id/selfsame/ent/migrate"
)

// Drift returns the statements that would take db to the ent schema.
func Drift(ctx context.Context, dialect string, db *sql.DB) (string, error) {
	var plan strings.Builder
	err := migrate.NewSchema(entsql.OpenDB(dialect, db)).
		WriteTo(ctx, &plan, migrate.WithDropColumn(true), migrate.WithDropIndex(true))
	if err != nil {
		return "", err
	}
	var statements strings.Builder
	for line := range strings.Lines(plan.String()) {
		if !strings.HasPrefix(line, "PRAGMA foreign_keys") {
			statements.WriteString(line)
		}
	}
	return statements.String(), nil
}
