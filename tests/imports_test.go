package tests

import (
	"os/exec"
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

func TestImportsPointOneWay(t *testing.T) {
	t.Parallel()
	needs := dependencies(t)
	if got := needs["pkg/layout"]; !slices.Equal(got, []string{"internal/tally", "pkg/geom"}) || len(needs["pkg/geom"]) > 0 {
		t.Errorf("layout needs %v, and geom %v", got, needs["pkg/geom"])
	}
	forbid := func(name string, others ...string) {
		for _, other := range others {
			if slices.Contains(needs[name], other) {
				t.Errorf("%s depends on %s", name, other)
			}
		}
	}
	for name := range needs {
		if strings.HasPrefix(name, "pkg/") {
			forbid(name, "internal/cli", "internal/input", "internal/output")
		}
		forbid(name, "internal/testkit")
	}
	// The judge must not share a fault with what it judges.
	forbid("pkg/compare", "pkg/pattern", "pkg/repetition", "internal/mine", "internal/arrange", "internal/lz78", "internal/greedy")
}

func TestArchitectureNamesEveryPackage(t *testing.T) {
	t.Parallel()
	page := newShell(t).run(`cat "$1"/docs/architecture.md`, testkit.Root(t)).stdout
	for name := range dependencies(t) {
		short := strings.TrimPrefix(name, "internal/")
		if (short != name || strings.HasPrefix(name, "pkg/")) && !strings.Contains(page, "`"+short+"`") {
			t.Errorf("docs/architecture.md does not name %s", name)
		}
	}
}
