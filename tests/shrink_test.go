package tests

import (
	"bytes"
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func TestMoreEffortIsNeverLarger(t *testing.T) {
	t.Parallel()
	sh := withSample(t)
	sh.save("random.gds", testkit.Random(5))
	for _, in := range []string{"chip.gds", "random.gds"} {
		sh.expect(0, "verified: same shapes", `for e in 1 2 3; do oasisshrink "$1" --effort $e -o $e.oas; done`, in)
		if sizes := []int{len(sh.read("3.oas")), len(sh.read("2.oas")), len(sh.read("1.oas"))}; !slices.IsSorted(sizes) || sizes[1] == sizes[2] {
			t.Errorf("%s: efforts 3, 2 and 1 give %v", in, sizes)
		}
	}
}

func TestShrinkingTwice(t *testing.T) {
	t.Parallel()
	sh := withSample(t)
	sh.run("oasisshrink --add-cells chip.gds -o once.oas")
	sh.expect(0, "so it was copied", "gzip <once.oas | oasisshrink --effort 1 -o copy.oas; cmp once.oas copy.oas")
	sh.expect(0, "verified", "oasisshrink once.oas --effort 1 --prefix again -o twice.oas; oasiscmp chip.gds twice.oas")
	sh.run("cp once.oas same.oas; oasisshrink same.oas --drop-texts -o same.oas; oasiscmp --area chip.gds same.oas")
	if bytes.Equal(sh.read("once.oas"), sh.read("same.oas")) {
		t.Error("--drop-texts copied the input")
	}
	testkit.Judge(t, "same", sh.path("chip.gds"), sh.path("twice.oas"))
}

func TestShrinkTakesTheStagesFlags(t *testing.T) {
	t.Parallel()
	sh := withSample(t)
	sh.run("oasisshrink chip.gds --keep-hierarchy --types restricted --method esbg -o plain.oas")
	cells := 0
	for _, record := range sh.load("plain.oas") {
		switch r := record.(type) {
		case *layout.Cell:
			cells++
		case *layout.Element:
			if r.Rep != nil && reptype.Of(r.Rep) > reptype.Column {
				t.Fatalf("type %d", reptype.Of(r.Rep))
			}
		}
	}
	if cells != 1 {
		t.Errorf("%d cells", cells)
	}
	sh.expect(0, "verified: same area", "oasisshrink chip.gds --fracture --layers 8/0 --l-shapes -o mask.oas")
	sh.expect(0, "verified: same area", "oasisshrink chip.gds --fracture --cut scan --method lz78 --method rsbg --min-repeat 5 -o mask.oas")
	sh.expect(0, "verified: same shapes", "oasisshrink chip.gds -o small.gds.gz; gzip -t small.gds.gz; oasiscmp chip.gds small.gds.gz")
	sh.expect(0, "not verified", "oasisshrink --no-verify chip.gds -o small.oas")
	for flags, message := range map[string]string{
		"--sliver 0.1": "--sliver needs --fracture", "--effort 4": "not between 1 and 3", "--memory 1M": "too little",
		"--types 12": "--types", "--method zip": "--method", "--allow-overlap": "need the method", "--layers 8/x": "not a layer",
		"--fracture --sliver 0.0001": "off the layout's grid", "--format png": "unknown format",
	} {
		sh.expect(2, message, "oasisshrink chip.gds -o never.oas "+flags)
	}
	sh.run("test ! -e never.oas")
}

func TestHugeArrayShrinksAndComparesFolded(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	sh.save("huge.ops", pipe.Buffer{&layout.Header{Unit: 1000}, &layout.Cell{Name: "top"}, &layout.Element{
		Shape: layout.Shape{Kind: layout.Rect, Size: geom.Pt(10, 10)}, At: []geom.Point{{}},
		Rep: &layout.Repetition{N: 1e6, M: 1e6, A: geom.Pt(20, 0), B: geom.Pt(0, 20)},
	}})
	sh.expect(0, "verified: same shapes", "oasisshrink --effort 3 huge.ops -o huge.oas; oasiscmp huge.ops huge.oas")
	sh.expect(2, "--max-copies", "oasisshrink --flatten huge.oas -o huge.gds")
}

func TestShrinkExplainsMistakesInItsArguments(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	sh.expect(2, "name the output with -o", "oasisshrink in.gds out.oas")
	sh.expect(2, "there is no flag --layer;", "oasisshrink in.gds --layer 8/0")
}

func TestUnfoldingIsLimitedOverTheWholeFile(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	sh.write("piles.txt", textLayout(`rectangle top 1/0 0 0 5 5 array=10,10;0,0;0,0
rectangle top 2/0 0 0 5 5 array=10,10;0,0;0,0`))
	sh.run("oasiswrite piles.txt --max-copies 200 -o piles.oas")
	sh.expect(2, "200 unfolded copies are over the limit of 199", "oasiswrite piles.txt --max-copies 199 -o never.oas")
}

func TestFlatteningWarnsOfAKeptContextCell(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	sh.save("context.ops", pipe.Buffer{&layout.Header{Unit: 1000}, &layout.Cell{Name: layout.ContextCell}, &layout.Cell{Name: "top"}})
	sh.expect(0, "metadata is lost in flattening", "oasisshrink --keep-context --flatten context.ops -o flat.oas")
}

func TestWarningsCountTheInputsShapes(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	random := testkit.Rand(1)
	records := pipe.Buffer{&layout.Header{Unit: 1000}, &layout.Cell{Name: "top"}}
	for range 200 {
		o := geom.Orient(random.IntN(8))
		at := geom.Pt(random.Int64N(1e6), random.Int64N(1e6))
		for i := range int64(5) {
			path := layout.Shape{Kind: layout.Path, Width: 21, Points: []geom.Point{{}, {X: 100 + i}, {X: 100 + i, Y: 70}}}
			path, _ = path.Oriented(o)
			records = append(records, &layout.Element{Shape: path, At: []geom.Point{at.Add(o.Apply(geom.Pt(0, 99*i)))}})
		}
	}
	sh.save("odd.gds", records)
	sh.expect(0, `(1000 times, first: cell "top"`, "oasisshrink --add-cells odd.gds -o odd.oas; oasisstat odd.oas | grep 'patterns: 1'")
}
