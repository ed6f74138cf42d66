package tests

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
)

// A judge that cannot tell two layouts apart would pass every other test.
func TestJudgeSeesDifferences(t *testing.T) {
	t.Parallel()
	const base = `import sys, klayout.db as db
layout = db.Layout()
top, leaf, layer = layout.create_cell("top"), layout.create_cell("leaf"), layout.layer(1, 0)
box, width, label, at = db.Box(0, 0, 100, 100), 20, "a", 500
exec(sys.argv[2])
for shape in box, db.Path([db.Point(0, 200), db.Point(300, 200)], width), db.Text(label, 5, 5):
    leaf.shapes(layer).insert(shape)
top.insert(db.CellInstArray(leaf.cell_index(), db.Trans(1, False, at, 0)))
layout.write(sys.argv[1])`
	sh := newShell(t)
	sh.klayout(base, "a.gds", "")
	// Each change comes with the questions that must see it.
	for change, seenBy := range map[string]string{
		"pass":            "",
		"label = 'b'":     "same",
		"box.right += 1":  "same xor",
		"box.right += 10": "same xor near",
		"width = 40":      "same xor near",
		"top.shapes(layout.layer(2, 0)).insert(box)": "same xor near",
	} {
		sh.klayout(base, "b.oas", change)
		for _, question := range []string{"same", "xor", "near"} {
			out, err := testkit.JudgeCommand(t, question, sh.path("a.gds"), sh.path("b.oas")).CombinedOutput()
			want := "same\n"
			if strings.Contains(seenBy, question) {
				want = "different: cell top, layer "
			}
			if !strings.HasPrefix(string(out), want) || (err == nil) != (want == "same\n") {
				t.Errorf("%s after %s: %s (%v)", question, change, out, err)
			}
		}
	}
}

// servedByGit returns a shell with a repository of sample layouts, whose first
// commit is listed in page.md. A later commit spoils them.
func servedByGit(t *testing.T) shell {
	t.Helper()
	testkit.Need(t, "git")
	testkit.Need(t, "python3")
	sh := withSample(t)
	commit := strings.TrimSpace(sh.run(`mkdir -p "source/two words" source/projects/a/deeper
		cp chip.gds "source/two words/chip.gds"
		oasiswrite chip.gds -o source/projects/a/a.oas
		cp source/projects/a/a.oas source/projects/a/deeper/b.oas
		cp source/projects/a/a.oas a.oas
		cd source
		commit() { git add -A; git -c user.name=test -c user.email=test@example.org commit -qm "$1"; }
		git init -q
		git config uploadpack.allowFilter true
		commit first
		git rev-parse HEAD
		echo spoilt | tee "two words/chip.gds" >projects/a/a.oas
		commit second`).stdout)
	sh.write("page.md", fmt.Appendf(nil, "| `one.gds.gz` | digital | stored, flat | 1,234 | 5,678 | [x](file://%[1]s/blob/%[2]s/two%%20words/chip.gds) | MIT |\n"+
		"| `two.oas` | digital | stored | 1 | 2 | [x](file://%[1]s/blob/%[2]s/projects/a/a.oas) | MIT |\n\n"+
		"It fetches `projects/*/*.oas` of\n[x](file://%[1]s/tree/%[2]s/projects)\n", sh.path("source"), commit))
	return sh
}

func TestCorpusScriptFetchesAndMeasures(t *testing.T) {
	t.Parallel()
	sh := servedByGit(t)
	script := filepath.Join(testkit.Root(t), "scripts", "corpus")
	sh.expect(1, "corpus: ", `sed s/chip.gds/absent.gds/ page.md >wrong.md; "$1" --page wrong.md data`, script)
	sh.run(`"$1" --page page.md --fetch-only data
		gzip -dc data/corpus/one.gds.gz | cmp - chip.gds
		cmp data/corpus/two.oas a.oas
		cmp data/shuttle/a.oas a.oas
		test "$(ls data/shuttle)" = a.oas`, script)
	sh.expect(0, "one.gds.gz\tdigital\t1234\t5678\n", "cat data/corpus/MANIFEST.tsv")

	testkit.Need(t, "zstd")
	best := strings.Fields(testkit.Judge(t, "best", sh.path("chip.gds")))
	gzipped := sh.run("gzip -6nc chip.gds").stdout
	table := sh.run(`rm -rf source; "$1" --page page.md data; cat data/corpus/BASELINE.tsv`, script).stdout
	want := fmt.Sprintf(`^file\t.*\none.gds.gz\tstored\t%d\t%d\t\d+\t%s\t%s\none.gds.gz\tflat\t.*\ntwo.oas\tstored\t.*\n$`,
		len(sh.read("chip.gds")), len(gzipped), best[0], best[1])
	if !regexp.MustCompile(want).MatchString(table) {
		t.Errorf("the table is\n%swant %s", table, want)
	}
}

// With the layouts in place, the script fetches nothing, and lists what it read from the page.
func TestCorpusPageListsTheCorpus(t *testing.T) {
	t.Parallel()
	testkit.Need(t, "python3")
	want := testkit.Table(t, "corpus/MANIFEST.tsv")
	listed := newShell(t).run(`mkdir -p data/corpus data/shuttle
		ln -s "$2"/*.gz "$2"/*.oas data/corpus
		GIT_ALLOW_PROTOCOL=file "$1"/scripts/corpus --fetch-only data
		cat data/corpus/MANIFEST.tsv`, testkit.Root(t), testkit.Shared(t, "corpus")).stdout
	for _, row := range want {
		line := strings.Join([]string{row["file"], row["kind"], row["stored_shapes"], row["flat_shapes"]}, "\t")
		if !strings.Contains(listed, "\n"+line+"\n") {
			t.Errorf("docs/corpus.md lacks %s", line)
		}
	}
}
