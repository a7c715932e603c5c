// Package e2e holds the tests that go through the whole server, one file for each topic.
package e2e
