package doctest_test

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"strings"
	"testing"
)

var (
	repository = os.DirFS("../..")

	fencedBlock   = regexp.MustCompile("(?ms)^ *```.*?^ *```")
	markdownLink  = regexp.MustCompile(`\]\(([^):\s]+)\)`) // No colon, so no URL.
	heading       = regexp.MustCompile(`(?m)^#+ (.+)$`)
	notInAnAnchor = regexp.MustCompile(`[^\pL\pN _-]`)
)

func TestEveryTestThatTheASVSPageNamesExists(t *testing.T) {
	declaration := regexp.MustCompile(`(?m)^func (Test\w+)\(`)
	declared := map[string]bool{}
	for _, file := range filesLike(t, "internal/*/*_test.go", "internal/*/*/*_test.go") {
		for _, found := range declaration.FindAllStringSubmatch(contentOf(t, file), -1) {
			declared[found[1]] = true
		}
	}
	named := regexp.MustCompile(`\bTest[A-Z]\w+`).FindAllString(contentOf(t, "docs/asvs.md"), -1)
	if len(named) == 0 {
		t.Fatal("docs/asvs.md names no test")
	}
	for _, name := range named {
		if !declared[name] {
			t.Errorf("docs/asvs.md names %s, which does not exist", name)
		}
	}
}

func TestEveryLinkInTheManualLeadsSomewhere(t *testing.T) {
	for _, page := range filesLike(t, "*.md", "docs/*.md", "sdk/README.md", "examples/*/README.md") {
		for _, link := range markdownLink.FindAllStringSubmatch(proseOf(t, page), -1) {
			file, anchor, _ := strings.Cut(link[1], "#")
			target := page
			if file != "" {
				target = path.Join(path.Dir(page), file)
			}
			if _, err := fs.Stat(repository, target); err != nil {
				t.Errorf("%s links to %s, which does not exist", page, link[1])
			} else if anchor != "" && !hasAnchor(proseOf(t, target), anchor) {
				t.Errorf("%s links to %s, which has no such heading", page, link[1])
			}
		}
	}
}

func TestTheREADMEListsEveryPage(t *testing.T) {
	readme := contentOf(t, "README.md")
	for _, page := range filesLike(t, "docs/*.md") {
		if !strings.Contains(readme, "]("+page+")") {
			t.Errorf("README.md does not list %s", page)
		}
	}
}

// hasAnchor spells each heading's anchor as GitHub does.
func hasAnchor(prose, anchor string) bool {
	for _, found := range heading.FindAllStringSubmatch(prose, -1) {
		if strings.ReplaceAll(notInAnAnchor.ReplaceAllString(strings.ToLower(found[1]), ""), " ", "-") == anchor {
			return true
		}
	}
	return false
}

func filesLike(t *testing.T, patterns ...string) []string {
	t.Helper()
	var files []string
	for _, pattern := range patterns {
		found, err := fs.Glob(repository, pattern)
		if err != nil || len(found) == 0 {
			t.Fatalf("no file is like %s: %v", pattern, err)
		}
		files = append(files, found...)
	}
	return files
}

func contentOf(t *testing.T, file string) string {
	t.Helper()
	content, err := fs.ReadFile(repository, file)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(content), "\r\n", "\n")
}

func proseOf(t *testing.T, page string) string {
	t.Helper()
	return fencedBlock.ReplaceAllString(contentOf(t, page), "")
}
