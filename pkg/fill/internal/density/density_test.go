package density

import (
	"math"
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/fill/internal/sites"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// clippedArea cuts a ring to a box, one side after another.
func clippedArea(ring []geom.Point, box geom.Box) (area float64) {
	var points [][2]float64
	for _, p := range ring {
		points = append(points, [2]float64{float64(p.X), float64(p.Y)})
	}
	for side, limit := range []int64{box.Min.X, box.Min.Y, box.Max.X, box.Max.Y} {
		depth := func(p [2]float64) float64 { return (p[side%2] - float64(limit)) * float64(1-side/2*2) }
		var kept [][2]float64
		for i, p := range points {
			q := points[(i+1)%len(points)]
			if depth(p) >= 0 {
				kept = append(kept, p)
			}
			if s := depth(p) / (depth(p) - depth(q)); depth(p)*depth(q) < 0 {
				kept = append(kept, [2]float64{p[0] + s*(q[0]-p[0]), p[1] + s*(q[1]-p[1])})
			}
		}
		points = kept
	}
	for i, p := range points {
		q := points[(i+1)%len(points)]
		area += (p[0]*q[1] - q[0]*p[1]) / 2
	}
	return area
}

func TestMeterAgainstClipping(t *testing.T) {
	windows := Windows(geom.Box{Min: geom.Pt(-310, -205), Max: geom.Pt(333, 300)}, 210, 70)
	if windows.Columns != 8 || windows.Rows != 6 {
		t.Fatalf("%d by %d windows, want 8 by 6", windows.Columns, windows.Rows)
	}
	for seed := range 300 {
		random := testkit.Rand(seed)
		ring := make([]geom.Point, 4+2*random.IntN(3))
		for i := range ring {
			ring[i] = geom.Pt(random.Int64N(901)-450, random.Int64N(901)-450)
		}
		slack := 8.01 // half a unit in each tile
		for i := 1; seed%2 == 0 && i < len(ring); i += 2 {
			ring[i] = geom.Pt(ring[i-1].X, ring[(i+1)%len(ring)].Y)
			slack = 1e-6
		}
		meter := NewMeter(windows.Tiles())
		meter.Add(ring)
		for w, got := range windows.Sum(meter.Areas()) {
			if want := clippedArea(ring, windows.Box(w)); math.Abs(float64(got)-want) > slack {
				t.Fatalf("seed %d, window %d: area %d, want %v", seed, w, got, want)
			}
		}
	}
}

func TestSharesAreThoseOfTheSquares(t *testing.T) {
	for seed := range 1000 {
		random := testkit.Rand(seed)
		step := 3 + random.Int64N(9)
		size := geom.Pt(1+random.Int64N(9), 1+random.Int64N(9))
		f := Windows(geom.Box{Min: geom.Pt(-20, -17), Max: geom.Pt(40, 40)}, step+random.Int64N(60), step)
		p := sites.Pattern{Size: size, Pitch: size.Add(geom.Pt(random.Int64N(3), random.Int64N(3))), Stagger: random.Int64N(3)}
		a := sites.Array{At: geom.Pt(random.Int64N(80)-50, random.Int64N(80)-50), N: 1 + random.Int64N(9), M: 1 + random.Int64N(9), Up: p.Up(1 + random.Int64N(3))}
		got := make([]int64, f.Len())
		want := make([]int64, f.Len())
		for _, s := range f.AppendShares(nil, p, a) {
			got[s.Square] += s.Area
		}
		for w := range want {
			for k := range a.Count() {
				if shared := p.Box(p.Part(a, k%a.N, k/a.N, 1, 1).At).Intersect(f.Box(w)); !shared.Empty() {
					want[w] += shared.Size().X * shared.Size().Y
				}
			}
		}
		if !slices.Equal(got, want) {
			t.Fatalf("seed %d: shares %v, want %v", seed, got, want)
		}
	}
}
