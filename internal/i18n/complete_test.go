package i18n

import (
	"encoding/json"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"testing"
	templates "text/template/parse"
	"time"

	"github.com/selfsame-id/selfsame/internal/config"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/securityimage"
)

// Reading the catalogues has already compared the placeholders of each text with its key's.
func TestEveryTextIsTranslated(t *testing.T) {
	keys := textsInUse(t)
	for language, texts := range builtIn() {
		missing := map[string]string{}
		for key := range keys {
			if texts[key] == nil && language != english {
				missing[key] = ""
			}
		}
		if len(missing) > 0 {
			list, _ := json.MarshalIndent(missing, "", "  ")
			t.Errorf("catalogs/%s.json lacks these. A refusal that no page shows goes in testdata/for-programs.txt instead.\n%s", language, list)
		}
		for _, key := range slices.Sorted(maps.Keys(texts)) {
			if !keys[key] {
				t.Errorf("catalogs/%s.json has %q, which nothing uses", language, key)
			}
		}
	}
}

// collector gathers keys from the source.
type collector struct {
	t           *testing.T
	keys        map[string]bool
	forPrograms []string
}

func textsInUse(t *testing.T) map[string]bool {
	list, err := os.ReadFile("testdata/for-programs.txt")
	if err != nil {
		t.Fatal(err)
	}
	c := collector{t, map[string]bool{}, strings.Split(strings.TrimSpace(string(list)), "\n")}
	root := os.DirFS("..")
	err = fs.WalkDir(root, ".", func(file string, entry fs.DirEntry, err error) error {
		switch name := path.Base(file); {
		case err != nil:
			return err
		case entry.IsDir() && (name == "e2e" || name == "testdata" || strings.HasSuffix(name, "test")):
			return fs.SkipDir
		case entry.IsDir() || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		source, err := fs.ReadFile(root, file)
		if strings.HasSuffix(file, ".go") {
			c.readGo(file, source)
		} else if strings.Contains(file, "/templates/") {
			c.readTemplate(file, string(source))
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	// These reach T as values.
	for month := time.January; month <= time.December; month++ {
		c.keys[month.String()] = true
	}
	for _, image := range securityimage.Gallery("").All() {
		c.keys[image.Name] = true
	}
	for _, q := range (config.Recovery{}).Offered() {
		c.keys[q.Question] = true
	}
	return c.keys
}

func (c collector) readTemplate(file, source string) {
	tree, blocks := templates.New(file), map[string]*templates.Tree{}
	tree.Mode = templates.SkipFuncCheck
	if _, err := tree.Parse(source, "", "", blocks); err != nil {
		c.t.Fatal(err)
	}
	for _, block := range blocks {
		c.walk(block.Root)
	}
}

func (c collector) walk(nodes ...templates.Node) {
	for _, node := range nodes {
		switch n := node.(type) {
		case *templates.ListNode:
			if n != nil {
				c.walk(n.Nodes...)
			}
		case *templates.PipeNode:
			for i := 0; n != nil && i < len(n.Cmds); i++ {
				c.walk(n.Cmds[i])
			}
		case *templates.ActionNode:
			c.walk(n.Pipe)
		case *templates.TemplateNode:
			c.walk(n.Pipe)
		case *templates.IfNode:
			c.walk(n.Pipe, n.List, n.ElseList)
		case *templates.WithNode:
			c.walk(n.Pipe, n.List, n.ElseList)
		case *templates.RangeNode:
			c.walk(n.Pipe, n.List, n.ElseList)
		case *templates.CommandNode:
			if len(n.Args) > 1 && n.Args[0].String() == "t" {
				if text, ok := n.Args[1].(*templates.StringNode); ok {
					c.keys[text.Text] = true
				}
			}
			c.walk(n.Args...)
		}
	}
}

// refusers are the functions that make a refusal, and which argument is its text.
var refusers = map[string]int{"fault.New": 1, "fault.Newf": 1, "fault.Invalid": 1, "loginid/invalid": 0, "method/password/rejected": 0}

func (c collector) readGo(file string, source []byte) {
	tree, err := parser.ParseFile(token.NewFileSet(), file, source, parser.SkipObjectResolution)
	if err != nil {
		c.t.Fatal(err)
	}
	shown := !slices.ContainsFunc(c.forPrograms, func(prefix string) bool { return strings.HasPrefix(file, prefix) })
	ast.Inspect(tree, func(node ast.Node) bool {
		call, ok := node.(*ast.CallExpr)
		if !ok || len(call.Args) == 0 {
			return true
		}
		name := string(source[call.Fun.Pos()-tree.FileStart : call.Fun.End()-tree.FileStart])
		if _, local := call.Fun.(*ast.Ident); local {
			name = path.Join(path.Dir(file), name)
		}
		if strings.HasSuffix(name, ".T") {
			if text, ok := c.literal(file, call.Args[0]); ok {
				c.keys[text] = true
			}
		} else if i, refuses := refusers[name]; refuses && shown && i < len(call.Args) {
			if format, ok := c.literal(file, call.Args[i]); ok {
				if text, _ := (&fault.Error{Format: format}).Phrase(); !slices.Contains(c.forPrograms, text) {
					c.keys[text] = true
				}
			}
		}
		return true
	})
}

func (c collector) literal(file string, argument ast.Expr) (string, bool) {
	switch e := argument.(type) {
	case *ast.BasicLit:
		text, err := strconv.Unquote(e.Value)
		return text, err == nil
	case *ast.BinaryExpr:
		c.t.Errorf("%s joins a text from pieces, which cannot be translated: use placeholders, or fault.Newf", file)
	}
	return "", false
}
