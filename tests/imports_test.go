package tests

import (
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
)

// dependencies returns, for each package, all of the project's that it needs
// outside its tests. Names are relative to the module.
func dependencies(t *testing.T) map[string][]string {
	t.Helper()
	const module = "github.com/oasispipe/oasispipe/"
	list := exec.CommandContext(t.Context(), "go", "list", "-f", `{{.ImportPath}} {{join .Deps " "}}`, "./...")
	list.Dir = testkit.Root(t)
	needs := map[string][]string{}
	for line := range strings.Lines(testkit.Output(t, list)) {
		var ours []string
		for _, path := range strings.Fields(line) {
			if name, ok := strings.CutPrefix(path, module); ok {
				ours = append(ours, name)
			}
		}
		needs[ours[0]] = ours[1:]
	}
	return needs
}

// The judge must not share a fault with what it judges. The linter holds the
// direction of imports, but sees only the direct ones.
func TestCompareNeedsNothingThatItJudges(t *testing.T) {
	t.Parallel()
	judged := []string{"pkg/pattern", "pkg/repetition", "internal/arrays", "internal/lz78"}
	needs := dependencies(t)["pkg/compare"]
	if !slices.Contains(needs, "pkg/layout") {
		t.Fatalf("pkg/compare needs only %v", needs)
	}
	for _, name := range needs {
		for _, prefix := range judged {
			if strings.HasPrefix(name, prefix) {
				t.Errorf("pkg/compare depends on %s", name)
			}
		}
	}
}

// A package goes by the end of its path, in backquotes.
func TestArchitectureNamesThePackagesThatThereAre(t *testing.T) {
	t.Parallel()
	_, page, _ := strings.Cut(projectFile(t, "docs/architecture.md"), "\n## Packages\n")
	section, _, _ := strings.Cut(page, "\n## ")
	packages := slices.Collect(maps.Keys(dependencies(t)))
	named := map[string]bool{}
	for _, quoted := range regexp.MustCompile("`([a-z0-9/]*[a-z0-9])`").FindAllStringSubmatch(page, -1) {
		word, found := quoted[1], false
		for _, name := range packages {
			if strings.HasSuffix("/"+name, "/"+word) {
				named[name] = true
				found = true
			}
		}
		if !found && strings.Contains(section, quoted[0]) {
			t.Errorf("docs/architecture.md names %s, which is no package", word)
		}
	}
	for _, name := range packages {
		if !named[name] && (strings.Contains(name, "internal/") || strings.HasPrefix(name, "pkg/")) {
			t.Errorf("docs/architecture.md does not name %s", name)
		}
	}
}

func TestInternalHasFewEntries(t *testing.T) {
	t.Parallel()
	entries, err := os.ReadDir(filepath.Join(testkit.Root(t), "internal"))
	if err != nil || len(entries) > 20 {
		t.Errorf("internal/ has %d entries (%v); put a package with one owner under that owner", len(entries), err)
	}
}

func TestEveryPublicPackageHasAnExampleThatRuns(t *testing.T) {
	t.Parallel()
	if out := newShell(t).run(`cd "$1"/pkg; for p in *; do grep -qs '// Output:' "$p"/*_test.go || echo "$p"; done`, testkit.Root(t)).stdout; out != "" {
		t.Errorf("these have none:\n%s", out)
	}
}
