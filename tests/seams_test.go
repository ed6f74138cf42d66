package tests

import (
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func TestTheJoinMendsTheSeamsOfShrunkShards(t *testing.T) {
	t.Parallel()
	sh := withSample(t)
	sh.run("oasisread --flatten chip.gds -o flat.ops; oasisread --split 8 flat.ops -o 'shard{}.ops'")
	for _, flag := range []string{"--keep-hierarchy", "--add-cells"} {
		sh.run(`for k in 1 2 3 4 5 6 7 8; do lzpat $1 shard$k.ops | repenc -o part$k.ops; done
			lzpat $1 flat.ops | repenc | oasiswrite -o one.oas
			oasiswrite --strict part?.ops -o mended.oas
			oasiswrite --strict --keep-seams part?.ops -o seams.oas
			oasiscmp flat.ops mended.oas`, flag)
		one := sh.size("one.oas")
		if sh.size("mended.oas") > 1.25*one || sh.size("seams.oas") < 1.1*sh.size("mended.oas") {
			t.Errorf("%s: one run has %v bytes, the mended shards %v and the others %v", flag, one, sh.size("mended.oas"), sh.size("seams.oas"))
		}
		patterns := strings.Contains(sh.run("oasisstat --dump mended.oas").stdout, " pattern\n")
		if patterns != (flag == "--add-cells") {
			t.Errorf("%s: pattern cells: %v", flag, patterns)
		}
	}
	sh.run("oasiswrite flat.ops -o flat.gds")
	testkit.Judge(t, "same", sh.path("flat.gds"), sh.path("mended.oas"))
}

func TestTheJoinKeepsToWhatTheShardsWereAllowed(t *testing.T) {
	t.Parallel()
	sh := withSample(t)
	sh.run("oasisread --flatten --split 2 chip.gds -o 'shard{}.ops'")
	for _, stage := range []string{"cat", "repenc --method rsbg", "repenc --effort 1"} {
		sh.run(`for k in 1 2; do $1 < shard$k.ops > part$k.ops; done
			oasiswrite part?.ops -o joined.ops
			oasiswrite --keep-seams part?.ops --format stream | cmp - joined.ops`, stage)
	}
	sh.run("for k in 1 2; do repenc --types restricted shard$k.ops -o part$k.ops; done")
	if dump := sh.run("oasiswrite part?.ops --format stream | oasisstat --dump").stdout; strings.Contains(dump, "offsets=") {
		t.Error("the join made lists, which the shards were not allowed")
	}
}

// The placement that seals a cell lies in another shard than most of the cell.
func TestShardsMakeNoPatternCellsUnderAMagnifiedPlacement(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	random := testkit.Rand(1)
	var origins []geom.Point
	for range 2000 {
		origins = append(origins, geom.Pt(random.Int64N(1e6), random.Int64N(1e6)))
	}
	for magnification, wanted := range map[float64]bool{0: true, 0.7: false} {
		records := pipe.Buffer{&layout.Header{Unit: 1000}, &layout.Cell{Name: "LOGO"}}
		for i := range int64(40) {
			part := &layout.Element{Shape: layout.Shape{Kind: layout.Rect, Size: geom.Pt(10+i, 7)}}
			for k, at := range origins {
				turned := geom.Orient(k % 8)
				shape, shift := part.Oriented(turned)
				records = append(records, &layout.Element{Shape: shape, At: []geom.Point{at.Add(turned.Apply(geom.Pt(i*i, 9*i))).Add(shift)}})
			}
		}
		placement := layout.Shape{Kind: layout.Placement, Cell: "LOGO", Transform: geom.Transform{Mag: magnification}}
		sh.save("in.ops", append(records, &layout.Cell{Name: "TOP"}, &layout.Element{Shape: placement, At: origins[:1]}))
		sh.run(`oasisread --split 3 in.ops -o 'shard{}.ops'
			for k in 1 2 3; do lzpat --add-cells shard$k.ops | repenc -o part$k.ops; done
			oasiswrite part?.ops -o out.ops`)
		if got := strings.Contains(sh.run("oasisstat --dump out.ops").stdout, " pattern\n"); got != wanted {
			t.Errorf("magnification %v: pattern cells: %v", magnification, got)
		}
	}
}
