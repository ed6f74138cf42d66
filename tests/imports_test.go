package tests

import (
	"os/exec"
	"path"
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

func TestArchitectureNamesEveryPackage(t *testing.T) {
	t.Parallel()
	page := newShell(t).run(`cat "$1"/docs/architecture.md`, testkit.Root(t)).stdout
	for name := range dependencies(t) {
		if !strings.Contains(name, "internal/") && !strings.HasPrefix(name, "pkg/") {
			continue
		}
		if !strings.Contains(page, path.Base(name)+"`") {
			t.Errorf("docs/architecture.md does not name %s", name)
		}
	}
}
