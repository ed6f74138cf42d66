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
