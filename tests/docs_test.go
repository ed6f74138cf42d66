package tests

import (
	"io/fs"
	"os"
	"path"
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

// pages returns the texts of the README and the manual, by their paths in the checkout.
func pages(t *testing.T) map[string]string {
	t.Helper()
	texts := map[string]string{"README.md": projectFile(t, "README.md")}
	err := fs.WalkDir(os.DirFS(testkit.Root(t)), "docs", func(name string, _ fs.DirEntry, err error) error {
		if strings.HasSuffix(name, ".md") {
			texts[name] = projectFile(t, name)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return texts
}

// runPage runs a page's sh blocks in their order, in a folder that holds chip.gds.
func runPage(t *testing.T, name, text string) {
	var script string
	for _, block := range shellBlock.FindAllStringSubmatch(text, -1) {
		script += block[1]
	}
	if script == "" {
		return
	}
	t.Run(name, func(t *testing.T) {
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
	for name, text := range pages(t) {
		runPage(t, name, text)
	}
}

func TestReadmesFirstCommandRuns(t *testing.T) {
	t.Parallel()
	command := regexp.MustCompile(`go run \./cmd/(oasisbench [^#\n]*)`).FindStringSubmatch(projectFile(t, "README.md"))
	if command == nil {
		t.Fatal("the README does not run oasisbench")
	}
	out := newShell(t).run(command[1]).stdout
	for _, want := range []string{"gzip", "zstd", "oasisshrink", "verified", "made up"} {
		if !strings.Contains(out, want) {
			t.Errorf("no %s in\n%s", want, out)
		}
	}
}

func TestManualsLinksLeadSomewhere(t *testing.T) {
	t.Parallel()
	texts := pages(t)
	readme := texts["README.md"]
	for name, text := range texts {
		if name != "README.md" && !strings.Contains(readme, "("+name+")") {
			t.Errorf("the README does not list %s", name)
		}
		for _, link := range localLink.FindAllStringSubmatch(text, -1) {
			target := name
			if link[1] != "" {
				target = path.Join(path.Dir(name), link[1])
			}
			if _, err := os.Stat(filepath.Join(testkit.Root(t), target)); err != nil {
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
	readme := projectFile(t, "README.md")
	for _, name := range commandNames(t) {
		if !strings.Contains(readme, "\n| `"+name+"` |") {
			t.Errorf("the README has no line for %s", name)
		}
	}
}

// Tests hold the manual's sizes to the commands, and this one the README's to the manual.
func TestReadmesSizesAreThoseOfTheManual(t *testing.T) {
	t.Parallel()
	manual := projectFile(t, "docs/sizes.md") + projectFile(t, "docs/archive.md")
	sizes := regexp.MustCompile(`\d+(,\d{3})+`).FindAllString(projectFile(t, "README.md"), -1)
	if len(sizes) == 0 {
		t.Fatal("the README has no sizes")
	}
	for _, size := range sizes {
		if !strings.Contains(manual, " "+size+" ") {
			t.Errorf("the README has %s, which the manual has not", size)
		}
	}
}

// A pattern that matches nothing passes, and would leave a reader without the figures.
func TestManualNamesTestsThatExist(t *testing.T) {
	t.Parallel()
	functions := newShell(t).run(`grep -rhoE '^func (Test|Benchmark)\w+' --include='*_test.go' "$1"`, testkit.Root(t)).stdout
	choice := regexp.MustCompile(`go test .*?-(?:run|bench) '?([A-Z][\w|()]*)`)
	for name, text := range pages(t) {
		for _, found := range choice.FindAllStringSubmatch(text, -1) {
			patterns := []string{found[1]}
			if !strings.Contains(found[1], "(") {
				patterns = strings.Split(found[1], "|")
			}
			for _, pattern := range patterns {
				if !regexp.MustCompile(pattern).MatchString(functions) {
					t.Errorf("%s: no test or benchmark matches %s", name, pattern)
				}
			}
		}
	}
}
