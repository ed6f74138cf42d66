package tests

import (
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
)

func TestFlattenMatchesSlowUnfolding(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	for seed := range 20 {
		in := testkit.Random(seed)
		sh.save("in.ops", in)
		sh.run("cat in.ops | oasisread -o flat.ops --flatten")
		testkit.SameCopies(t, testkit.Unfold(in, true), testkit.Unfold(sh.load("flat.ops"), false))
	}
}

func TestUnknownCellListsTopCells(t *testing.T) {
	t.Parallel()
	withSample(t).expect(2, `chip.gds: there is no cell "CHIP"; top cells: "chip"`, "oasisread chip.gds --cell CHIP -o out")
}

func TestUnknownCellListsSimilarNames(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	sh.write("lib.txt", textLayout(`rectangle lib_inv_1 8/0 0 0 5 5
rectangle lib_inv_2 8/0 0 0 9 5
placement top - 0 0 lib_inv_1`))
	for _, command := range []string{
		"oasisread -o out", "oasisplot -o out.png", "fillgen --check --layer 8/0 --window 1", "maskcolor --layer 8/0 --dmin 1 -o out",
	} {
		sh.expect(2, `lib.txt: there is no cell "INV"; similar names: "lib_inv_1", "lib_inv_2"`, command+" --cell INV lib.txt")
	}
}

// The warning about a dropped context cell names a flag, so the command must have it.
func TestEveryStageCanKeepTheContextCell(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	sh.write("in.txt", textLayout(`rectangle $$$CONTEXT_INFO$$$ 1/0 0 0 5 5
rectangle top 8/0 0 0 900 500`))
	sh.run("oasiswrite in.txt -o in.gds")
	for _, command := range []string{
		"oasisread", "oasiswrite --format gds", "oasisshrink --format gds", "lzpat", "repenc", "monotone", "rectmap", "polytok", "gatepack",
		"fillgen --layer 8/0 --size 0.1 --pitch 0.2 --max", "maskcolor --layer 8/0 --dmin 1", "oasisstat --dump",
	} {
		sh.expect(0, "--keep-context keeps it", command+" in.gds -o out")
		sh.run(command + " --keep-context --strict in.gds | oasisstat --keep-context --dump | grep -F '$$$CONTEXT_INFO$$$ 1/0'")
	}
	sh.run("oasisplot --keep-context --strict in.gds -o out.png")
}
