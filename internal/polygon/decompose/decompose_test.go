package decompose

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// mosaic returns some of the triangles of a mesh, which gives holes, islands
// and vertices where several parts touch. Jitter turns the mesh to any angle.
func mosaic(random *rand.Rand, jitter int64) (triangles [][]geom.Point) {
	n := 1 + random.IntN(7)
	nodes := make([]geom.Point, (n+1)*(n+1))
	for i := range nodes {
		nodes[i] = geom.Pt(int64(i%(n+1))*10+random.Int64N(jitter+1), int64(i/(n+1))*10+random.Int64N(jitter+1))
	}
	share := 4 + random.IntN(6)
	for cell := range n * n {
		i := cell/n*(n+1) + cell%n
		quad := []geom.Point{nodes[i], nodes[i+1], nodes[i+n+2], nodes[i+n+1]}
		first := random.IntN(2)
		for _, k := range []int{first, first + 2} {
			if random.IntN(10) < share {
				triangles = append(triangles, []geom.Point{quad[k], quad[(k+1)%4], quad[(k+2)%4]})
			}
		}
	}
	return triangles
}

// checkTiling relies on this: pieces that each wind once, and whose edges add
// up to those of the region, cover it exactly once.
func checkTiling(t *testing.T, seed int, r Region, pieces [][]geom.Point) {
	t.Helper()
	for _, piece := range pieces {
		if DoubleArea(piece).Sign() <= 0 || !New(piece).Sound() {
			t.Fatalf("seed %d: bad piece %v", seed, piece)
		}
	}
	if !slices.Equal(New(pieces...), r) {
		t.Fatalf("seed %d: %v do not add up to %v", seed, pieces, r)
	}
}

func turnsBack(outline []geom.Point) (turns int) {
	var steps []int64
	for i, p := range outline {
		if dx := outline[(i+1)%len(outline)].X - p.X; dx != 0 {
			steps = append(steps, dx)
		}
	}
	for i, dx := range steps {
		if dx > 0 != (steps[(i+1)%len(steps)] > 0) {
			turns++
		}
	}
	return turns
}

func TestPiecesTileTheRegion(t *testing.T) {
	for seed := range 1500 {
		random := testkit.Rand(seed)
		r := New(mosaic(random, int64(seed%3))...)
		pieces, sound := r.Monotone()
		limit := 4 + random.IntN(6)
		parts, alsoSound := r.Split(limit)
		if !sound || !alsoSound {
			t.Fatalf("seed %d: not sound", seed)
		}
		checkTiling(t, seed, r, pieces)
		checkTiling(t, seed, r, parts)
		for _, piece := range pieces {
			if turnsBack(piece) != 2 {
				t.Fatalf("seed %d: %v is not monotone", seed, piece)
			}
			for _, p := range piece {
				if !slices.ContainsFunc(r, func(e Edge) bool { return e.From == p }) {
					t.Fatalf("seed %d: %v is a new vertex", seed, p)
				}
			}
		}
		for _, part := range parts {
			if len(part) > limit {
				t.Fatalf("seed %d: %d vertices, limit %d", seed, len(part), limit)
			}
		}
		if trapezoids, _ := r.Trapezoids(); !slices.Equal(Join(trapezoids), r) {
			t.Fatalf("seed %d: the trapezoids do not add up", seed)
		}
	}
}

// An outline that is called sound winds 0 or 1 times around every sample point.
func TestSoundAgreesWithWinding(t *testing.T) {
	verdicts := map[bool]int{}
	for seed := range 3000 {
		random := testkit.Rand(seed)
		outline := make([]geom.Point, 3+random.IntN(5))
		for i := range outline {
			outline[i] = geom.Pt(random.Int64N(5), random.Int64N(5)).Mul(1000)
		}
		r := New(geom.Normalize(outline))
		pieces, sound := r.Monotone()
		verdicts[sound]++
		if !sound {
			continue
		}
		checkTiling(t, seed, r, pieces)
		for range 300 {
			p := geom.Pt(random.Int64N(4000), random.Int64N(4000))
			winding := 0
			for _, e := range r {
				if f, isFloor := e.forward(); f.From.X <= p.X && p.X < f.To.X && f.side(p) >= 0 {
					winding += map[bool]int{true: 1, false: -1}[isFloor]
				}
			}
			if winding != 0 && winding != 1 {
				t.Fatalf("seed %d: %v winds %d times around %v", seed, outline, winding, p)
			}
		}
	}
	if verdicts[true] < 500 || verdicts[false] < 500 {
		t.Fatalf("verdicts %v", verdicts)
	}
}

func TestFarCoordinates(t *testing.T) {
	const m = geom.MaxCoord
	outline := []geom.Point{{X: -m, Y: -m}, {X: m, Y: -m + 1}, {X: 3}, {X: m, Y: m}, {X: -m, Y: m}}
	pieces, _ := New(outline).Monotone()
	checkTiling(t, 0, New(outline), pieces)
	square := []geom.Point{{}, {X: m}, {X: m, Y: m}, {Y: m}}
	if got := DoubleArea(square); got.Cmp(new(big.Int).Lsh(big.NewInt(1), 121)) != 0 {
		t.Fatalf("twice the area is %v", got)
	}
}
