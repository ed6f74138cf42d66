package tests

import (
	"encoding/json"
	"maps"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
)

// release is the version whose users these tests stand for.
const release = "09c6d90"

func releasedPath(t *testing.T, name string) string {
	return filepath.Join(testkit.Root(t), "tests", "testdata", release, name)
}

func releasedLines(t *testing.T, name string) []string {
	t.Helper()
	text := projectFile(t, filepath.Join("tests", "testdata", release, name))
	return strings.Split(strings.TrimSpace(text), "\n")
}

func TestReleasedFlagsAreStillListed(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	for _, line := range releasedLines(t, "flags.txt") {
		words := strings.Fields(line)
		help := sh.run(words[0] + " --help").stdout
		for _, flag := range words[1:] {
			if !regexp.MustCompile(`(?m)^\s+(-[^ ]+( [^ ]+)?, )*` + flag + `[ ,\n]`).MatchString(help) {
				t.Errorf("%s --help does not list %s", words[0], flag)
			}
		}
	}
}

// jsonFields returns the path and type of each value, such as ".layers[].name:string".
func jsonFields(path string, value json.RawMessage) map[string]bool {
	fields := map[string]bool{}
	var object map[string]json.RawMessage
	var list []json.RawMessage
	switch {
	case json.Unmarshal(value, &object) == nil:
		for name, member := range object {
			maps.Copy(fields, jsonFields(path+"."+name, member))
		}
	case json.Unmarshal(value, &list) == nil:
		for _, item := range list {
			maps.Copy(fields, jsonFields(path+"[]", item))
		}
	case value[0] == '"':
		fields[path+":string"] = true
	case value[0] == 't' || value[0] == 'f':
		fields[path+":bool"] = true
	default:
		fields[path+":number"] = true
	}
	return fields
}

func TestReleasedReportsKeepTheirFields(t *testing.T) {
	t.Parallel()
	sh := withSample(t)
	sh.write("gates.txt", []byte("a 3 10\nb 8 3\nc 6 6\n"))
	sh.write("rows.txt", trackRows(1, 20))
	for lines := releasedLines(t, "reports.txt"); len(lines) > 0; lines = lines[2:] {
		command := lines[0]
		want := strings.Fields(lines[1])
		sh.expect(number(t, want[0]), "", "rm -f r.json; "+command)
		got := jsonFields("", sh.read("r.json"))
		for _, field := range want[1:] {
			if !got[field] {
				t.Errorf("%s: the report lacks %s", command, field)
			}
		}
	}
}

func TestReleasedPatternCellsStillDissolve(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	sh.run(`oasisread "$1" -o source.ops`, releasedPath(t, "source.txt"))
	want := testkit.Sketch(sh.load("source.ops"))
	for _, ending := range []string{"oas", "gds", "cif", "ops", "ptk", "txt"} {
		stored := releasedPath(t, "patterns."+ending)
		sh.run(`oasiscmp source.ops "$1"; oasisread "$1" -o kept.ops; lzpat --decode "$1" -o plain.ops`, stored)
		if testkit.Sketch(sh.load("kept.ops")) == want {
			t.Errorf("%s has no pattern cells", ending)
		}
		if got := testkit.Sketch(sh.load("plain.ops")); got != want {
			t.Errorf("%s dissolves to %.200s", ending, got)
		}
	}
}

func TestReleasedManualStillRuns(t *testing.T) {
	t.Parallel()
	git := func(args ...string) *exec.Cmd {
		return exec.CommandContext(t.Context(), testkit.Need(t, "git"), append([]string{"-C", testkit.Root(t)}, args...)...)
	}
	names, err := git("ls-tree", "--name-only", release, "README.md", "docs/").Output()
	if err != nil {
		testkit.Missing(t, "the release in the clone's history")
	}
	for _, name := range strings.Fields(string(names)) {
		if strings.HasSuffix(name, ".md") {
			runPage(t, name, testkit.Output(t, git("show", release+":"+name)))
		}
	}
}
