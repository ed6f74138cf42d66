package tests

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
)

var (
	shellBlock  = regexp.MustCompile("(?ms)^```sh\n(.*?)^```")
	localLink   = regexp.MustCompile(`\]\(([^):#]*)(#[^)]*)?\)`)
	heading     = regexp.MustCompile(`(?m)^#+ (.*)`)
	punctuation = regexp.MustCompile(`[^\w -]`)
)

func pages(t *testing.T) map[string]string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(testkit.Root(t), "docs", "*.md"))
	if err != nil {
		t.Fatal(err)
	}
	papers, err := filepath.Glob(filepath.Join(testkit.Root(t), "docs", "*", "*.md"))
	if err != nil {
		t.Fatal(err)
	}
	paths = append(paths, papers...)
	texts := map[string]string{}
	for _, path := range append(paths, filepath.Join(testkit.Root(t), "README.md")) {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		texts[path] = string(text)
	}
	return texts
}

// runPage runs a page's sh blocks in their order, in a folder that holds chip.gds.
func runPage(t *testing.T, path, text string) {
	var script string
	for _, block := range shellBlock.FindAllStringSubmatch(text, -1) {
		script += block[1]
	}
	if script == "" {
		return
	}
	t.Run(filepath.Base(path), func(t *testing.T) {
		t.Parallel()
		for _, program := range []string{"parallel", "zstd", "xz", "git"} {
			if regexp.MustCompile(`(?m)(^|\| )` + program + " ").MatchString(script) {
				testkit.Need(t, program)
			}
		}
		withSample(t).run(script)
	})
}

func TestCommandsInTheManualRun(t *testing.T) {
	t.Parallel()
	for path, text := range pages(t) {
		runPage(t, path, text)
	}
}

func TestReadmesFirstCommandRuns(t *testing.T) {
	t.Parallel()
	root := testkit.Root(t)
	command := regexp.MustCompile(`go run \./cmd/(oasisbench [^#\n]*)`).FindStringSubmatch(pages(t)[filepath.Join(root, "README.md")])
	if command == nil {
		t.Fatal("the README does not run oasisbench")
	}
	out := newShell(t).run(command[1]).stdout
	for _, want := range []string{"gzip", "zstd", "oasisshrink", "verified"} {
		if !strings.Contains(out, want) {
			t.Errorf("no %s in\n%s", want, out)
		}
	}
}

func TestManualsLinksLeadSomewhere(t *testing.T) {
	t.Parallel()
	texts := pages(t)
	readme := texts[filepath.Join(testkit.Root(t), "README.md")]
	for path, text := range texts {
		name := filepath.ToSlash(strings.TrimPrefix(path, testkit.Root(t)))[1:]
		if name != "README.md" && !strings.Contains(readme, "("+name+")") {
			t.Errorf("the README does not list %s", name)
		}
		for _, link := range localLink.FindAllStringSubmatch(text, -1) {
			target := path
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(path), link[1])
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", name, err)
			} else if link[2] != "" && !slices.Contains(anchors(texts[target]), link[2]) {
				t.Errorf("%s: %s has no heading %s", name, link[1], link[2])
			}
		}
	}
}

func anchors(page string) (names []string) {
	for _, found := range heading.FindAllStringSubmatch(page, -1) {
		words := punctuation.ReplaceAllString(strings.ToLower(found[1]), "")
		names = append(names, "#"+strings.ReplaceAll(words, " ", "-"))
	}
	return names
}

func TestReadmeListsEveryCommand(t *testing.T) {
	t.Parallel()
	readme := pages(t)[filepath.Join(testkit.Root(t), "README.md")]
	for _, name := range commandNames(t) {
		if !strings.Contains(readme, "\n| `"+name+"` |") {
			t.Errorf("the README has no line for %s", name)
		}
	}
}
