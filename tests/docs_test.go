package tests

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
)

var (
	shellBlock = regexp.MustCompile("(?ms)^```sh\n(.*?)^```")
	localLink  = regexp.MustCompile(`\]\(([^):#]+)(#[^)]*)?\)`)
)

func pages(t *testing.T) map[string]string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(testkit.Root(t), "docs", "*.md"))
	if err != nil {
		t.Fatal(err)
	}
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

// A page's sh blocks run in their order, in a folder that holds chip.gds.
func TestCommandsInTheManualRun(t *testing.T) {
	t.Parallel()
	for path, text := range pages(t) {
		var script string
		for _, block := range shellBlock.FindAllStringSubmatch(text, -1) {
			script += block[1]
		}
		if script == "" {
			continue
		}
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			for _, program := range []string{"parallel", "zstd", "xz"} {
				if regexp.MustCompile(`(?m)(^|\| )` + program + " ").MatchString(script) {
					testkit.Need(t, program)
				}
			}
			withSample(t).run(script)
		})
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
		if name := filepath.Base(path); name != "README.md" && !strings.Contains(readme, "(docs/"+name+")") {
			t.Errorf("the README does not list %s", name)
		}
		for _, link := range localLink.FindAllStringSubmatch(text, -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(path), link[1])); err != nil {
				t.Errorf("%s: %v", filepath.Base(path), err)
			}
		}
	}
}
