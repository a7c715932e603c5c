package gqlhttp

import (
	"slices"
	"strings"

	lru "github.com/hashicorp/golang-lru/v2"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"github.com/vektah/gqlparser/v2/lexer"
	"github.com/vektah/gqlparser/v2/parser"
	"github.com/vektah/gqlparser/v2/validator"
)

// Together these bound the cache's memory: a token takes a few hundred bytes once parsed.
const (
	cachedDocuments = 256
	maxCachedTokens = 1000
	maxCachedBytes  = 16 << 10
)

// documents turns text into valid documents, and remembers the recent ones.
type documents struct {
	schema *ast.Schema
	cache  *lru.Cache[string, *ast.QueryDocument]
}

func newDocuments(schema *ast.Schema) *documents {
	cache, _ := lru.New[string, *ast.QueryDocument](cachedDocuments) // Fails only for a size below 1.
	return &documents{schema: schema, cache: cache}
}

// load returns a document that other requests may share, so it must not be changed.
func (d *documents) load(query string) (*ast.QueryDocument, gqlerror.List) {
	if doc, ok := d.cache.Get(query); ok {
		return doc, nil
	}
	// A query cut from a URL would keep the whole URL in the cache.
	source := &ast.Source{Input: strings.Clone(query)}
	cacheable, errs := scan(source)
	if errs != nil {
		return nil, errs
	}
	doc, err := parser.ParseQuery(source)
	if err != nil {
		return nil, parserError(err)
	}
	if len(doc.Operations) == 0 {
		return nil, refuse(errNoOperation)
	}
	if refusal := checkShape(doc); refusal != nil {
		return nil, refuse(refusal)
	}
	if errs := validate(d.schema, doc); errs != nil {
		return nil, errs
	}
	ignoreDefer(d.schema, doc)
	if cacheable {
		d.cache.Add(source.Input, doc)
	}
	return doc, nil
}

// scan applies the limits on tokens, and reports whether the text may be cached.
// One with a string in it may not, since the string could be a password.
func scan(source *ast.Source) (cacheable bool, errs gqlerror.List) {
	cacheable = len(source.Input) <= maxCachedBytes
	tokens := lexer.New(source)
	for count := 1; ; count++ {
		token, err := tokens.ReadToken()
		switch {
		case err != nil:
			return false, lexerError(err)
		case token.Kind == lexer.EOF:
			return cacheable, nil
		case count > maxTokens:
			return false, refuse(errTooManyTokens)
		case token.Kind == lexer.Name && len(token.Value) > maxNameLength:
			return false, refuse(errLongName)
		case token.Kind == lexer.String, token.Kind == lexer.BlockString, count > maxCachedTokens:
			cacheable = false
		}
	}
}

// ignoreDefer drops @defer, as a server may. gqlgen would otherwise hold those
// fields back for a second response, which plain JSON cannot carry.
func ignoreDefer(schema *ast.Schema, doc *ast.QueryDocument) {
	isDefer := func(d *ast.Directive) bool { return d.Name == "defer" }
	var events validator.Events
	events.OnInlineFragment(func(_ *validator.Walker, fragment *ast.InlineFragment) {
		fragment.Directives = slices.DeleteFunc(fragment.Directives, isDefer)
	})
	events.OnFragmentSpread(func(_ *validator.Walker, spread *ast.FragmentSpread) {
		spread.Directives = slices.DeleteFunc(spread.Directives, isDefer)
	})
	validator.Walk(schema, doc, &events)
}
