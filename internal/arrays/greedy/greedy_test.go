package greedy

import (
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// scatter returns about that share of a square grid, in scan order.
func scatter(random *rand.Rand, side int64, share float64) (points []geom.Point) {
	for p := range (&layout.Repetition{N: side, M: side, A: geom.Pt(10, 0), B: geom.Pt(0, 10)}).All() {
		if random.Float64() < share {
			points = append(points, p.Sub(geom.Pt(30, 20)))
		}
	}
	return points
}

func unfold(t *testing.T, groups []Group, types uint16) (points []geom.Point) {
	t.Helper()
	for _, g := range groups {
		e := layout.Element{Shape: layout.Shape{Kind: layout.Rect}, At: []geom.Point{g.At}, Rep: g.Rep}
		copies := slices.SortedFunc(e.Copies(), geom.Point.Compare)
		if err := e.Validate(); err != nil || !reptype.Set(types).States(g.Rep) || int64(len(slices.Compact(copies))) != e.Count() {
			t.Fatalf("%+v is invalid, not allowed, or has a point twice: %v", g.Rep, err)
		}
		points = append(points, copies...)
	}
	slices.SortFunc(points, geom.Point.Compare)
	return points
}

func TestEncodeKeepsEveryCopy(t *testing.T) {
	for seed := range 400 {
		random := testkit.Rand(seed)
		side := 1 + random.Int64N(12)
		if seed%80 == 0 {
			side = 45 // several blocks
		}
		points := slices.Concat(scatter(random, side, 0.3+0.7*random.Float64()), scatter(random, 5, 0.5), scatter(random, 4, 0.5))
		if seed%7 == 0 {
			points = append(points, geom.Pt(-geom.MaxCoord, 0), geom.Pt(geom.MaxCoord, 0), geom.Pt(0, geom.MaxCoord))
		}
		options := Options{
			Method: Method(random.IntN(2)), Cover: Cover(random.IntN(3)), Threshold: float64(random.IntN(7)),
			Types: []uint16{0, uint16(reptype.Restricted), uint16(random.IntN(1 << 12))}[seed%3], AllowOverlap: random.IntN(4) == 0,
		}
		groups := Encode(points, options)
		slices.SortFunc(points, geom.Point.Compare)
		if !reflect.DeepEqual(groups, Encode(points, options)) {
			t.Fatalf("seed %d: the order of the points matters", seed)
		}
		got := unfold(t, groups, options.Types)
		if options.AllowOverlap {
			got, points = slices.Compact(got), slices.Compact(points)
		}
		if !slices.Equal(got, points) {
			t.Fatalf("seed %d, %+v: %d points became %d others", seed, options, len(points), len(got))
		}
	}
}

func TestCoverAgainstBruteForce(t *testing.T) {
	greedyLost := 0
	for seed := range 500 {
		points := scatter(testkit.Rand(seed), 8, 0.2)
		want := 8
		for rows := range uint(1 << 8) {
			var columns uint
			for _, p := range points {
				columns |= (^rows >> (p.Y/10 + 2) & 1) << (p.X/10 + 3)
			}
			want = min(want, bits.OnesCount(rows)+bits.OnesCount(columns))
		}
		if got := len(Encode(points, Options{Threshold: math.Inf(1)})); got != want {
			t.Fatalf("seed %d: %d rows and columns, want %d", seed, got, want)
		}
		if len(Encode(points, Options{Threshold: math.Inf(1), Cover: Greedy})) > want {
			greedyLost++
		}
	}
	if greedyLost == 0 || greedyLost > 250 {
		t.Errorf("the greedy cover lost %d of 500 times", greedyLost)
	}
}

// bestRatio tries every lattice that starts at p.
func bestRatio(points []geom.Point, p geom.Point) (best float64) {
	fits := func(r *layout.Repetition) bool {
		for offset := range r.All() {
			if !slices.Contains(points, p.Add(offset)) {
				return false
			}
		}
		best = max(best, Ratio(r.Count(), []Group{{Rep: r}}))
		return true
	}
	for _, q := range points {
		for _, r := range points {
			a, b := q.Sub(p), r.Sub(p)
			for n := int64(2); q != p && fits(&layout.Repetition{N: n, M: 1, A: a}); n++ {
				for m := int64(2); geom.Turn(a, b) != 0; m++ {
					if !fits(&layout.Repetition{N: n, M: m, A: a, B: b}) {
						break
					}
				}
			}
		}
	}
	return best
}

func TestSearchesTakeTheBestLattice(t *testing.T) {
	for seed := range 40 {
		points := scatter(testkit.Rand(seed), 7, 0.7)
		var overall float64
		for _, p := range points {
			overall = max(overall, bestRatio(points, p))
		}
		for method, want := range []float64{ESBG: bestRatio(points, points[0]), RSBG: overall} {
			first := Encode(points, Options{Method: Method(method), Threshold: 1})[:1]
			if got := Ratio(first[0].Rep.Count(), first); got != want {
				t.Fatalf("seed %d, method %d: first ratio %v, want %v", seed, method, got, want)
			}
		}
	}
}

func TestPublishedSizes(t *testing.T) {
	x := geom.Pt(5, 0)
	y := geom.Pt(0, 5)
	slanted := geom.Pt(1, 2)
	for want, reps := range map[int64][]*layout.Repetition{
		7:  {nil},
		9:  {{N: 9, M: 1, A: x}, {N: 1, M: 9, B: y}, {N: 9, M: 1, A: x.Add(y)}},
		10: {{N: 9, M: 1, A: slanted}, {Offsets: []geom.Point{{}, x, x.Mul(3)}}},
		11: {{N: 4, M: 9, A: x, B: y}},
		12: {{N: 4, M: 9, A: x, B: slanted}, {Offsets: []geom.Point{{}, x, y}}},
		13: {{N: 4, M: 9, A: geom.Pt(3, 1), B: slanted}},
	} {
		for _, r := range reps {
			if got := Integers(r); got != want {
				t.Errorf("%+v: %d integers, want %d", r, got, want)
			}
		}
	}
}

func TestOverlapAndCoverFirst(t *testing.T) {
	var plus, comb []geom.Point
	for i := range int64(21) {
		plus = append(plus, geom.Pt(i, 10), geom.Pt(10, i))
	}
	slices.SortFunc(plus, geom.Point.Compare)
	plus = slices.Compact(plus)
	if with, without := Encode(plus, Options{AllowOverlap: true}), Encode(plus, Options{}); len(with) != 2 || len(without) != 3 {
		t.Errorf("a plus sign takes %d groups with overlap and %d without, want 2 and 3", len(with), len(without))
	}
	// The even part of this row is a lattice, but the row is needed all the same.
	for _, x := range []int64{0, 1, 2, 3, 4, 5, 6, 7, 20, 50} {
		comb = append(comb, geom.Pt(x, 0))
	}
	if first, last := Encode(comb, Options{Cover: CoverFirst}), Encode(comb, Options{}); len(first) != 1 || len(last) != 2 {
		t.Errorf("%d groups with the cover first and %d with it last, want 1 and 2", len(first), len(last))
	}
}

func BenchmarkEncode(b *testing.B) {
	for _, share := range []float64{0.2, 0.5, 0.9, 1} {
		points := scatter(testkit.Rand(1), 200, share)
		for method, name := range []string{ESBG: "esbg", RSBG: "rsbg"} {
			b.Run(fmt.Sprint(name, "/", share), func(b *testing.B) {
				for b.Loop() {
					b.ReportMetric(Ratio(int64(len(points)), Encode(points, Options{Method: Method(method)})), "ratio")
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(points)), "ns/point")
			})
		}
	}
}
