package priced

import (
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func unfold(plan Plan) (points []geom.Point) {
	for _, g := range plan.Groups {
		points = slices.AppendSeq(points, (&layout.Element{At: g.At, Rep: g.Rep}).Copies())
	}
	slices.SortFunc(points, geom.Point.Compare)
	return points
}

// Lattices with holes overlap each other and scattered points, up to the limit of coordinates.
func TestPlansHoldExactlyThePoints(t *testing.T) {
	var a Arranger
	for seed := range 400 {
		random := testkit.Rand(seed)
		point := func(reach int64) geom.Point {
			return geom.Pt(random.Int64N(2*reach)-reach, random.Int64N(2*reach)-reach)
		}
		scale := []int64{1, 5, 1 << 48}[seed%3]
		var points []geom.Point
		for range random.IntN(5) {
			at := point(40)
			l := layout.Repetition{N: 1 + random.Int64N(25), M: 1 + random.Int64N(25), A: geom.Pt(3, 0), B: geom.Pt(0, 4)}
			if random.IntN(2) == 0 {
				l.A, l.B = point(5), point(5)
			}
			for offset := range l.All() {
				if random.IntN(40) > 0 {
					points = append(points, at.Add(offset).Mul(scale))
				}
			}
		}
		for range random.IntN(60) {
			points = append(points, point(300).Mul(scale))
		}
		options := Options{Effort: layout.Effort(1 + random.IntN(3)), Share: random.IntN(3)}
		if seed%4 == 0 {
			options.Types = reptype.Set(random.IntN(1 << 12))
		}
		want := slices.SortedFunc(slices.Values(points), geom.Point.Compare)
		plan := a.Arrange(points, options)
		if !slices.Equal(unfold(plan), want) {
			t.Fatalf("seed %d: other points", seed)
		}
		for _, g := range plan.Groups {
			copies := slices.SortedFunc(g.Rep.All(), geom.Point.Compare)
			if !options.Types.States(g.Rep) || len(slices.Compact(copies)) != int(g.Rep.Count()) {
				t.Fatalf("seed %d: types %b: %+v", seed, options.Types, g.Rep)
			}
		}
	}
}

func TestInterleavedLatticesAreFound(t *testing.T) {
	var points []geom.Point
	for offset := range (&layout.Repetition{N: 300, M: 200, A: geom.Pt(2165, 0), B: geom.Pt(0, 900)}).All() {
		points = append(points, offset, offset.Add(geom.Pt(1080, 0)))
	}
	if plan := new(Arranger).Arrange(points, Options{}); plan.Records != 2 {
		t.Errorf("%d records", plan.Records)
	}
}

func TestTracksOfTwoPitchesGetACoarseGrid(t *testing.T) {
	random := testkit.Rand(1)
	var points []geom.Point
	for _, site := range random.Perm(1000 * 1000)[:10000] {
		points = append(points, geom.Pt(460*int64(site%1000), 340*int64(site/1000)))
	}
	// No code can do with less than 8.1 bits for one site in a hundred.
	if plan := new(Arranger).Arrange(points, Options{}); plan.Bits > 12*len(points) {
		t.Errorf("%d bits for %d points", plan.Bits, len(points))
	}
}

func TestAHighPileSharesItsPositions(t *testing.T) {
	const height = 60_001
	points := slices.Repeat([]geom.Point{{X: 3, Y: 4}}, height)
	plan := new(Arranger).Arrange(slices.Clone(points), Options{})
	if !slices.Equal(unfold(plan), points) {
		t.Fatalf("%d copies come back", len(unfold(plan)))
	}
	for _, g := range plan.Groups {
		if len(g.At) > height/2 || &g.At[0] != &plan.Groups[0].At[0] {
			t.Errorf("a group has %d positions of its own", len(g.At))
		}
	}
}
