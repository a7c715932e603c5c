package compat

import (
	"strings"
	"testing"
)

// Each case edits the first match in a real snapshot, and says whether that breaks it.
func TestBreakingChangesFailAndAdditionsPass(t *testing.T) {
	const breaking, harmless = true, false
	for _, c := range []struct {
		file, from, to string
		breaks         bool
	}{
		{"migrations.sha256", "  sqlite/00001", "0  sqlite/00001", breaking},
		{"migrations.sha256", "\n", "\nabc  sqlite/00002_more.sql\n", harmless},
		{"settings.txt", "\nlisten\n", "\naddress\n", breaking},
		{"settings.txt", "\nSELFSAME_LISTEN\n", "\n", breaking},
		{"settings.txt", "\nproviders.clientId\n", "\n", breaking},
		{"settings.txt", "\n", "\nmore\n", harmless},
		{"commands.txt", "selfsame serve --dev\n", "selfsame serve --dev VALUE\n", breaking},
		{"commands.txt", "selfsame clients create --scope VALUE\n", "", breaking},
		{"commands.txt", "\n", "\nselfsame more\n", harmless},
		{"schema.graphql", "me: User!", "self: User!", breaking},
		{"schema.graphql", "me: User!", "me: User", breaking},
		{"schema.graphql", "me: User!", "me(more: ID!): User!", breaking},
		{"schema.graphql", "oldPassword: String", "oldPassword: String!", breaking},
		{"schema.graphql", "first: Int = 20", "first: Int = 5", breaking},
		{"schema.graphql", "type LoginID implements Identifier", "type LoginID", breaking},
		{"schema.graphql", "me: User!", "me(more: ID): User! more: ID", harmless},
		{"schema.graphql", "newPassword: String!", "newPassword: String", harmless},
		{"admin.graphql", "RS256 ES256", "RS256", breaking},
		{"admin.graphql", "input UserFilter {", "input UserFilter { more: ID!", breaking},
		{"admin.graphql", "input UserFilter {", "input UserFilter { more: ID", harmless},
		{"admin.graphql", "RS256 ES256", "RS256 ES256 MORE", harmless},
		{"openapi.json", `"/api/signin/identify"`, `"/api/signin/begin"`, breaking},
		{"openapi.json", `"accessToken": {`, `"token": {`, breaking},
		{"openapi.json", `"identifier": {`, `"login": {`, breaking},
		{"openapi.json", `"identifier": {`, `"more": {}, "identifier": {`, harmless},
		{"openapi.json", `"paths": {`, `"paths": {"/api/more": {"get": {}},`, harmless},
	} {
		released := read(t, "testdata/v0.1.0", c.file)
		if !strings.Contains(released, c.from) {
			t.Errorf("%s has no %q", c.file, c.from)
		} else if found := contracts[c.file].breaks(t, released, strings.Replace(released, c.from, c.to, 1)); (len(found) > 0) != c.breaks {
			t.Errorf("%s with %q for %q: want breaking to be %t, found %q", c.file, c.to, c.from, c.breaks, found)
		}
	}
}

func TestRequestsMayOnlyWidenAndAnswersOnlyNarrow(t *testing.T) {
	const (
		request = `{"paths": {"/": {"post": {"requestBody": {"content": {"application/json": {"schema": {…}}}}}}}}`
		answer  = `{"paths": {"/": {"post": {"responses": {"200": {"content": {"application/json": {"schema": {…}}}}}}}}}`
	)
	for _, c := range []struct{ frame, safer, riskier string }{
		{request, `"required": []`, `"required": ["a"]`},
		{request, `"maxLength": 9`, `"maxLength": 8`},
		{request, `"enum": ["a", "b"]`, `"enum": ["a"]`},
		{request, `"oneOf": [{"type": "string"}, {"type": "object"}]`, `"oneOf": [{"type": "object"}]`},
		{answer, `"required": ["a"]`, `"required": []`},
	} {
		safer, riskier := strings.Replace(c.frame, "…", c.safer, 1), strings.Replace(c.frame, "…", c.riskier, 1)
		if len(openAPIBreaks(t, safer, riskier)) == 0 || len(openAPIBreaks(t, riskier, safer)) > 0 {
			t.Errorf("going from %s to %s should break, and going back should not", c.safer, c.riskier)
		}
	}
}
