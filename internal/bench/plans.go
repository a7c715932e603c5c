package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http/httptest"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/selfsame-id/selfsame/internal/store"
)

var (
	placeholder = regexp.MustCompile(`\?|\$\d+`)
	// tableScan finds a full scan in either database's plan. An index that PostgreSQL reads with
	// no Index Cond is one too, but only of a seeded table: it reads an empty one by any index.
	tableScan = regexp.MustCompile(`(?:SCAN|Seq Scan on) (\w+)|` +
		`Scan (?:Backward )?using \w+ on (identities|profiles|identifiers|auth_strategies|sessions) .*\n( *Index Cond)?`)
	// smallTables do not grow with the number of users.
	smallTables = []string{"signing_keys", "data_keys", "webhooks", "clients", "inbox_messages", "CONSTANT", "wanted"}
)

// checkPlans makes each hot request of the node in this process, and fails if the plan of any statement scans a table.
func (s *site) checkPlans(ctx context.Context) error {
	clear(s.statements)
	server := httptest.NewServer(s.node.Handler())
	var err error
	for _, do := range []work{s.me, s.userinfo, s.gateway, s.refresh, s.signIn, s.search, s.findByLogin} {
		_, failed := repeat(server.Listener.Addr().String(), 1, do)
		err = errors.Join(err, failed)
	}
	server.Close()
	if err = errors.Join(err, s.node.Sweep(ctx)); err != nil {
		return err
	}
	statements := slices.Sorted(maps.Keys(s.statements))
	// Ent writes this for an empty list of ids. SQLite's plan shows a scan, but it stops before the first row.
	statements = slices.DeleteFunc(statements, func(statement string) bool { return strings.HasSuffix(statement, " WHERE FALSE") })
	for _, statement := range statements {
		plan, failed := store.Returning(ctx, s.node.Store, func(tx *store.Tx) (string, error) { return s.explain(ctx, tx, statement) })
		if failed != nil {
			return fmt.Errorf("explain %s: %w", statement, failed)
		}
		for _, scan := range tableScan.FindAllStringSubmatch(plan, -1) {
			if table := scan[1] + scan[2]; scan[3] == "" && !slices.Contains(smallTables, table) {
				err = errors.Join(err, fmt.Errorf("this scans %s: %s\n%s", table, statement, plan))
			}
		}
	}
	if err == nil {
		fmt.Printf("%-9s none of %d statements scans a table that grows\n", "plans", len(statements))
	}
	return err
}

// explain returns the plan for any values of a statement's parameters.
func (s *site) explain(ctx context.Context, tx *store.Tx, statement string) (string, error) {
	count := 0
	for _, mark := range placeholder.FindAllString(statement, -1) {
		if number, err := strconv.Atoi(mark[1:]); err == nil {
			count = max(count, number)
		} else {
			count++
		}
	}
	if !s.node.Store.Postgres() {
		return lastColumn(ctx, tx, "EXPLAIN QUERY PLAN "+statement, make([]any, count)...)
	}
	// PostgreSQL rightly scans a table that is all but empty. Told not to, it does so only for want of an index.
	const prepare = "SET LOCAL enable_seqscan = off; SET LOCAL plan_cache_mode = force_generic_plan; PREPARE hot AS "
	if _, err := tx.SQL.ExecContext(ctx, prepare+statement); err != nil { //nolint:gosec // The server's own statement.
		return "", err
	}
	query := "EXPLAIN EXECUTE hot"
	if count > 0 {
		query += "(NULL" + strings.Repeat(", NULL", count-1) + ")"
	}
	plan, err := lastColumn(ctx, tx, query)
	if err == nil {
		_, err = tx.SQL.ExecContext(ctx, "DEALLOCATE hot")
	}
	return plan, err
}

func lastColumn(ctx context.Context, tx *store.Tx, query string, args ...any) (string, error) {
	rows, err := tx.SQL.QueryContext(ctx, query, args...)
	if err != nil {
		return "", err
	}
	defer rows.Close()
	names, err := rows.Columns()
	if err != nil {
		return "", err
	}
	var text strings.Builder
	for rows.Next() {
		var cell string
		if err := rows.Scan(slices.Repeat([]any{&cell}, len(names))...); err != nil {
			return "", err
		}
		text.WriteString(cell + "\n")
	}
	return text.String(), rows.Err()
}
