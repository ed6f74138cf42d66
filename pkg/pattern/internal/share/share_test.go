package share

import (
	"context"
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func rect(layer uint64, width, height int64, at ...geom.Point) *layout.Element {
	return &layout.Element{Shape: layout.Shape{Kind: layout.Rect, Layer: layout.Layer{Number: layer}, Size: geom.Pt(width, height)}, At: at}
}

func cellOf(elements []*layout.Element) pipe.Buffer {
	records := pipe.Buffer{&layout.Header{Unit: 1000}, &layout.Cell{Name: "top"}}
	for _, e := range elements {
		records = append(records, e)
	}
	return records
}

// shared runs a search, checks that it is lossless, and returns how many records
// each list has, by its length.
func shared(ctx context.Context, t *testing.T, in []*layout.Element, strategy Strategy) map[int]int {
	t.Helper()
	out := Run(ctx, slices.Clone(in), strategy)
	testkit.Same(t, cellOf(in), cellOf(out))
	records := map[int]int{}
	for _, e := range out {
		if e.Rep != nil {
			records[len(e.Rep.Offsets)] += len(e.At)
		}
	}
	return records
}

func TestLibraryCellsThatShareShapesAreFoundWhole(t *testing.T) {
	random := testkit.Rand(1)
	var in []*layout.Element
	sites := random.Perm(4000)
	for kind, copies := range []int{300, 170, 90} {
		for range copies {
			origin := geom.Pt(int64(sites[0]%50)*2000, int64(sites[0]/50)*2000)
			sites = sites[1:]
			in = append(in, rect(1, 1800, int64(900+kind), origin))
			// All kinds have the same contact, each in its own places.
			for i := range int64(7 + kind) {
				in = append(in, rect(2, 60, 60, origin.Add(geom.Pt(i*i*19+int64(kind)*7, i*83+int64(kind)*31))))
			}
		}
	}
	got := shared(t.Context(), t, in, Standard)
	if len(got) != 3 || got[300] != 8 || got[170] != 9 || got[90] != 10 {
		t.Errorf("records by the length of their list: %v", got)
	}
}

func TestWiresTakeTheViasThatOnlySomeHave(t *testing.T) {
	random := testkit.Rand(2)
	var in []*layout.Element
	for i := range 2000 {
		at := geom.Pt(random.Int64N(1e6), random.Int64N(1e6))
		if i < 1000 {
			in = append(in, rect(1, 9000, 100, at))
		}
		if i >= 400 {
			in = append(in, rect(2, 80, 80, at.Add(geom.Pt(8910, 10))))
		}
	}
	if got := shared(t.Context(), t, in, Standard); len(got) != 1 || got[600] != 2 {
		t.Errorf("records by the length of their list: %v", got)
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if got := shared(ended, t, in, Standard); len(got) != 0 {
		t.Errorf("after the context has ended: %v", got)
	}
}

// Few shapes on a small grid overlap, pile up and form lattices in every way.
func TestCrowdedCellsAreLossless(t *testing.T) {
	for seed := range 150 {
		random := testkit.Rand(seed)
		side := 1 + random.Int64N(40)
		var in []*layout.Element
		for range 1 + random.IntN(4) {
			// Some groups lie so far off that they get no spots.
			origin := geom.Pt(-random.Int64N(1<<random.IntN(34)), random.Int64N(1<<random.IntN(34)))
			var group []*layout.Element
			for range 1 + random.IntN(5) {
				group = append(group, rect(random.Uint64N(2), 5, 5+random.Int64N(2), geom.Pt(random.Int64N(3)*70, random.Int64N(3)*70)))
			}
			for range random.IntN(200) {
				at := geom.Pt(random.Int64N(side)*70, random.Int64N(side)*70).Add(origin)
				for _, e := range group[random.IntN(2):] {
					in = append(in, &layout.Element{Shape: e.Shape, At: []geom.Point{e.At[0].Add(at)}})
				}
			}
		}
		shared(t.Context(), t, in, Thorough[seed%len(Thorough)])
	}
}

func TestGridFindsWhatAScanFinds(t *testing.T) {
	for seed := range 40 {
		random := testkit.Rand(seed)
		var families []*family
		for number := range int32(1 + random.IntN(5)) {
			a := &family{number: number}
			reach := int64(1) << random.IntN(30)
			for range 1 + random.IntN(400) {
				a.spots = append(a.spots, spotAt(geom.Pt(random.Int64N(reach), random.Int64N(reach))))
			}
			slices.Sort(a.spots)
			a.spots = slices.Compact(a.spots)
			families = append(families, a)
		}
		var g grid
		g.build(families)
		reach := int64(1) << random.IntN(30)
		box := geom.Bounds([]geom.Point{{X: random.Int64N(reach) - 9, Y: -9}, {X: random.Int64N(reach), Y: random.Int64N(reach)}})
		var want []int32
		for _, a := range families {
			for i, s := range a.spots {
				_, beside := slices.BinarySearch(a.spots, s-1)
				if g.find(s, a.number) != a.items[i] || (g.find(s-1, a.number) != none) != beside {
					t.Fatalf("seed %d: at %v", seed, pointOf(s))
				}
				if box.Union(geom.Box{Min: pointOf(s), Max: pointOf(s)}) == box {
					want = append(want, a.items[i])
				}
			}
		}
		slices.Sort(want)
		if got, _ := g.within(nil, box, 1<<20); !slices.Equal(got, want) {
			t.Fatalf("seed %d: %d items within %v, not %d", seed, len(got), box, len(want))
		}
	}
}
