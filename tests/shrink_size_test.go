package tests

import (
	"math"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
)

// sizesTable returns the rows of the first table under a heading of docs/sizes.md,
// by the first column and then by the column's name.
func sizesTable(t *testing.T, heading string) map[string]map[string]string {
	t.Helper()
	page := projectFile(t, "docs/sizes.md")
	_, section, _ := strings.Cut(page, "\n## "+heading+"\n")
	_, table, _ := strings.Cut(section, "\n|")
	table, _, _ = strings.Cut("|"+table, "\n\n")
	plain := strings.NewReplacer("`", "", ",", "")
	lines := strings.Split(plain.Replace(table), "\n")
	names := strings.Split(lines[0], "|")
	rows := map[string]map[string]string{}
	for _, line := range lines[1:] {
		row := map[string]string{}
		for i, cell := range strings.Split(line, "|") {
			row[strings.TrimSpace(names[i])] = strings.TrimSpace(cell)
		}
		rows[row[strings.TrimSpace(names[1])]] = row
	}
	return rows
}

// sizesExpect holds a file to its stated size within 1%, and returns the size.
func sizesExpect(sh shell, file, stated string) float64 {
	sh.t.Helper()
	size := sh.size(file)
	if math.Abs(size/float64(number(sh.t, stated))-1) > 0.01 {
		sh.t.Errorf("%s has %.0f bytes, and docs/sizes.md says %s", file, size, stated)
	}
	return size
}

func TestSizesAreThoseOfTheManual(t *testing.T) {
	t.Parallel()
	tables := map[string]map[string]map[string]string{"flat": sizesTable(t, "Flat"), "stored": sizesTable(t, "Stored")}
	for _, row := range testkit.Table(t, "corpus/BASELINE.tsv") {
		name, _, _ := strings.Cut(row["file"], ".")
		t.Run(row["form"]+"/"+name, func(t *testing.T) {
			t.Parallel()
			gds := number(t, row["gds"])
			sh := newShell(t)
			in := testkit.Shared(t, "corpus/"+row["file"])
			if row["form"] == "flat" {
				if gds > 61e6 {
					testkit.Long(t)
				}
				testkit.Judge(t, "flat", in, sh.path("flat.gds"))
				in = sh.path("flat.gds")
			}
			stated := tables[row["form"]][name]
			sh.run(`oasisshrink "$1" -o default.oas; oasisshrink "$1" --effort 1 --no-verify -o fast.oas`, in)
			size := sizesExpect(sh, "default.oas", stated["Default"])
			if size > sh.size("fast.oas") || size > float64(number(t, row["klayout_best"])) {
				t.Errorf("%.0f bytes, where effort 1 gives %.0f and KLayout %s", size, sh.size("fast.oas"), row["klayout_best"])
			}
			t.Run("add-cells", func(t *testing.T) {
				if gds > 4e6 {
					testkit.Long(t)
				}
				sh.t = t
				sh.run(`oasisshrink "$1" --add-cells -o cells.oas`, in)
				if sizesExpect(sh, "cells.oas", stated["--add-cells"]) > size {
					t.Error("new cells make the file larger")
				}
			})
		})
	}
}

func TestTilesAndShardsCostWhatTheManualSays(t *testing.T) {
	t.Parallel()
	testkit.Long(t)
	sh := newShell(t)
	testkit.Judge(t, "flat", testkit.Shared(t, "corpus/ihp-atari.oas"), sh.path("flat.gds"))
	sh.run(`oasisshrink flat.gds --add-cells --memory 128M -o tiles.oas
		oasisshrink flat.gds --memory 128M -o plain-tiles.oas
		oasisread flat.gds --split 16 -o 'shard{}.ops'
		lzpat --add-cells shard6.ops -o dictionary.ops
		for shard in shard*.ops; do lzpat --dictionary dictionary.ops $shard | repenc -o part-$shard; done
		oasiswrite part-*.ops -o shards.oas
		oasiswrite part-*.ops --keep-seams -o seams.oas
		oasiscmp flat.gds shards.oas`)
	stated := sizesTable(t, "Tiles and shards")
	for file, row := range map[string]string{
		"plain-tiles.oas": "--memory 128M",
		"tiles.oas":       "--add-cells --memory 128M",
		"shards.oas":      "16 shards with a dictionary",
		"seams.oas":       "The same with --keep-seams",
	} {
		sizesExpect(sh, file, stated[row]["Bytes"])
	}
}
