// Package cluster tests real server processes: several on one database, and
// under faults. Its tests need Linux, PostgreSQL's binaries, PgBouncer and the
// build tag node.
package cluster
