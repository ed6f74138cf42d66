package join_test

import (
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/join"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

type records = []layout.Record

// mendedCells joins shards that were allowed new cells, and returns the cells that the stage got.
func mendedCells(t *testing.T, keepHierarchy bool, shards ...records) (mended []string, out pipe.Buffer) {
	t.Helper()
	out, err := joinMending(join.Mending{Stage: noting(&mended), KeepHierarchy: keepHierarchy}, join.Options{}, true, shards...)
	if err != nil {
		t.Fatal(err)
	}
	return mended, out
}

func TestMendingDissolvesPatternsButForOtherCells(t *testing.T) {
	inner := records{shrunk, pattern("inner"), square(1, 0, 3)}
	first := append(slices.Clone(inner),
		pattern("outer"), place("inner", 0, 10), place("leaf", 1),
		pattern("other"), square(2, 0, 4), cell("leaf"), place("other", 0),
		cell("cut"), place("outer", 100), place("other", 200))
	second := append(slices.Clone(inner), cell("cut"), place("inner", 300))
	want := library(cell("leaf"), square(2, 0, 4),
		cell("cut"), square(1, 100, 103, 110, 113, 300, 303), place("leaf", 101), square(2, 200, 204))
	for keepHierarchy, wantMended := range map[bool][]string{false: {"other", "cut"}, true: {"inner", "outer", "other", "cut"}} {
		mended, out := mendedCells(t, keepHierarchy, first, second)
		if !slices.Equal(mended, wantMended) {
			t.Errorf("keeping the hierarchy: %v: it got %q", keepHierarchy, mended)
		}
		testkit.Same(t, want, out)
	}
}

func TestMendingKeepsWhatShardsAgreeOnIfRoomIsShort(t *testing.T) {
	// Dissolved, this is 4 million copies in each shard.
	common := records{shrunk, pattern("common"), listed(4), cell("cut"), place("common", make([]int64, 1000)...)}
	first := append(slices.Clone(common), place("own", 5), pattern("own"), place("common", 0), square(3, 0))
	mended, _ := mendedCells(t, false, first, common, common)
	if !slices.Equal(mended, []string{"common", "cut"}) {
		t.Errorf("it got %q", mended)
	}
}

func TestMendingDissolvesNoPatternThatWouldLoseByIt(t *testing.T) {
	tagged := []layout.Property{layout.GDSProperty(1, "x")}
	label := at(layout.Shape{Kind: layout.Text, Text: "A"}, 0)
	placement := func(change func(*layout.Element)) *layout.Element {
		e := place("P", 0)
		change(e)
		return e
	}
	for name, first := range map[string]records{
		"a text":     {pattern("P"), square(1, 0), label, cell("cut"), place("P", 0)},
		"a property": {&layout.Cell{Name: "P", Pattern: true, Props: tagged}, square(1, 0), cell("cut"), place("P", 0)},
		"sealed":     {pattern("P"), &layout.Note{Tag: wire.SealedNote}, square(1, 0), cell("cut"), place("P", 0)},
		"placed with a property": {
			pattern("P"), square(1, 0), cell("cut"), placement(func(e *layout.Element) { e.Props = tagged }),
		},
		"magnified": {
			pattern("P"), square(1, 0), cell("cut"), placement(func(e *layout.Element) { e.Transform.Mag = 0.7 }),
		},
		"a huge array": {
			pattern("P"), square(1, 0), cell("cut"), placement(func(e *layout.Element) {
				e.Rep = &layout.Repetition{N: 1e6, M: 1e6, A: geom.Pt(2, 0), B: geom.Pt(0, 2)}
			}),
		},
	} {
		mended, _ := mendedCells(t, false, append(records{shrunk}, first...), records{shrunk, cell("cut"), square(2, 0)})
		if !slices.Equal(mended, []string{"P", "cut"}) {
			t.Errorf("%s: it got %q", name, mended)
		}
	}
}
