package conflict

import (
	"maps"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/maskcolor/internal/tricolor"
)

func pairSet(t *testing.T, s *Set, rule Rule) map[tricolor.Edge]bool {
	t.Helper()
	pairs, err := s.AppendPairs(nil, rule)
	if err != nil {
		t.Fatal(err)
	}
	set := map[tricolor.Edge]bool{}
	for _, pair := range pairs {
		set[pair] = true
	}
	return set
}

// searchedDistance finds the distance from a vertex of a to an edge of b by
// ternary search, which needs no formula for either metric.
func searchedDistance(a, b []geom.Point, square bool) float64 {
	least := math.Inf(1)
	for _, p := range a {
		for i, from := range b {
			step := b[(i+1)%len(b)].Sub(from)
			at := func(s float64) float64 {
				dx, dy := float64(from.X-p.X)+s*float64(step.X), float64(from.Y-p.Y)+s*float64(step.Y)
				if square {
					return max(math.Abs(dx), math.Abs(dy))
				}
				return math.Hypot(dx, dy)
			}
			lo, hi := 0.0, 1.0
			for range 70 {
				if third := (hi - lo) / 3; at(lo+third) < at(hi-third) {
					hi -= third
				} else {
					lo += third
				}
			}
			least = min(least, at(lo))
		}
	}
	return least
}

func TestTrianglesEqualAllPairs(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for round := range 40 {
		var triangles [][]geom.Point // one in each square of a grid
		for i := range int64(16) {
			var corners []geom.Point
			for range 3 {
				corners = append(corners, geom.Pt(i%4*20+random.Int64N(20), i/4*20+random.Int64N(20)))
			}
			triangles = append(triangles, corners)
		}
		rule := Rule{Distance: 1 + random.Int64N(25), Square: round%2 == 0}
		want := map[tricolor.Edge]bool{}
		for v, a := range triangles {
			for u, b := range triangles[:v] {
				if min(searchedDistance(a, b, rule.Square), searchedDistance(b, a, rule.Square)) < float64(rule.Distance)-1e-7 {
					want[tricolor.Edge{U: int32(u), V: int32(v)}] = true
				}
			}
		}
		for _, scale := range []int64{1, 1 << 26} { // the second needs big numbers
			var s Set
			for v, corners := range triangles {
				s.AddOutline(int32(v), []geom.Point{corners[0].Mul(scale), corners[1].Mul(scale), corners[2].Mul(scale)})
			}
			if got := pairSet(t, &s, Rule{rule.Distance * scale, rule.Square}); !maps.Equal(got, want) {
				t.Fatalf("round %d, scale %d: got %v, want %v", round, scale, got, want)
			}
		}
	}
}

func TestExactlyTheDistanceIsNoConflict(t *testing.T) {
	for rule, want := range map[Rule]int{{5, false}: 0, {6, false}: 1, {4, true}: 0, {5, true}: 1} {
		var s Set
		s.AddBox(0, geom.Box{Min: geom.Pt(-geom.MaxCoord, -1)})
		s.AddBox(1, geom.Box{Min: geom.Pt(3, 4), Max: geom.Pt(geom.MaxCoord, 9)})
		if got := len(pairSet(t, &s, rule)); got != want {
			t.Errorf("%+v: %d conflicts at a gap of 3 by 4", rule, got)
		}
	}
}

// Long wires at many angles get turned boxes, and small batches go to disk.
// Neither may lose a pair that the comparison of all edges finds.
func TestSlantedWiresInBatchesEqualAllPairs(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for round := range 60 {
		rule := Rule{Distance: 1 + random.Int64N(40), Square: round%2 == 0}
		shift := geom.Pt(1, -1).Mul(int64(round%3) << 58)
		run := geom.Pt(random.Int64N(40000)-20000, 20000)
		search := NewSearch(rule, featureBytes*2*(1+random.Int64N(300)))
		search.Fits = func(int) error { return nil }
		var all Set
		for i := range int32(60) {
			foot := shift.Add(geom.Pt(int64(i)*60+random.Int64N(20), random.Int64N(10)))
			head := foot.Add(run).Add(geom.Pt(random.Int64N(20), 0))
			wire := []geom.Point{foot, foot.Add(geom.Pt(10, 0)), head.Add(geom.Pt(10, 0)), head}
			all.AddOutline(i, wire)
			if err := search.AddOutline(i, wire); err != nil {
				t.Fatal(err)
			}
		}
		want := map[tricolor.Edge]bool{}
		for i, f := range all.features {
			for _, g := range all.features[:i] {
				if g.owner != f.owner && rule.edgesNear(&f, &g) {
					want[tricolor.Edge{U: g.owner, V: f.owner}] = true
				}
			}
		}
		pairs, err := search.Pairs()
		got := map[tricolor.Edge]bool{}
		for _, pair := range pairs {
			got[pair] = true
		}
		if err != nil || search.Close() != nil || !maps.Equal(got, want) {
			t.Fatalf("round %d: %d pairs, want %d; %v", round, len(got), len(want), err)
		}
	}
}

// AddOutline lets a Set, which joins all at once, take what a Search takes.
func (s *Set) AddOutline(owner int32, outline []geom.Point) {
	for i, p := range outline {
		s.features = append(s.features, edgeFeature(owner, p, outline[(i+1)%len(outline)]))
	}
}

// At such distances whole branches lie near each other.
func TestFarReachingDistancesMatchAllPairs(t *testing.T) {
	random := testkit.Rand(7)
	for _, rule := range []Rule{{Distance: 500}, {Distance: 700, Square: true}, {Distance: 5000}} {
		var s Set
		want := map[tricolor.Edge]bool{}
		for i := range int32(1500) {
			at := geom.Pt(random.Int64N(1000), random.Int64N(1000))
			box := geom.Box{Min: at, Max: at.Add(geom.Pt(3, 3))}
			owner := i / 2
			for _, f := range s.features {
				if f.owner != owner && rule.boxesNear(&f.Box, &box) {
					want[tricolor.Edge{U: f.owner, V: owner}] = true
				}
			}
			s.AddBox(owner, box)
		}
		pairs, err := s.AppendPairs(nil, rule)
		got := map[tricolor.Edge]bool{}
		for _, pair := range pairs {
			got[pair] = true
		}
		if err != nil || !maps.Equal(got, want) {
			t.Errorf("%+v: %d pairs, want %d; %v", rule, len(got), len(want), err)
		}
	}
}
