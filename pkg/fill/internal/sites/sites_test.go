package sites

import (
	"math/big"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// within reports whether p is less than d from the segment a-b.
func within(p, a, b geom.Point, d int64) bool {
	u, v := b.Sub(a), p.Sub(a)
	length := max(u.X*u.X+u.Y*u.Y, 1)
	off := v.Mul(length).Sub(u.Mul(min(max(u.X*v.X+u.Y*v.Y, 0), length)))
	return off.X*off.X+off.Y*off.Y < d*d*length*length
}

// enters clips the segment a-b to the inside of a square.
func enters(square geom.Box, a, b geom.Point) bool {
	from, to := big.NewRat(0, 1), big.NewRat(1, 1)
	for _, axis := range [][4]int64{{a.X, b.X - a.X, square.Min.X, square.Max.X}, {a.Y, b.Y - a.Y, square.Min.Y, square.Max.Y}} {
		start, by, low, high := axis[0], axis[1], axis[2], axis[3]
		if max(start, start+by) <= low || min(start, start+by) >= high {
			return false
		}
		if by < 0 {
			low, high = high, low
		}
		if by != 0 && big.NewRat(low-start, by).Cmp(from) > 0 {
			from = big.NewRat(low-start, by)
		}
		if by != 0 && big.NewRat(high-start, by).Cmp(to) < 0 {
			to = big.NewRat(high-start, by)
		}
	}
	return from.Cmp(to) < 0
}

func blocked(square geom.Box, ring []geom.Point, d int64) bool {
	corners := []geom.Point{square.Min, {X: square.Max.X, Y: square.Min.Y}, square.Max, {X: square.Min.X, Y: square.Max.Y}}
	centre := square.Min.Add(square.Max)
	winding := 0
	for i, a := range ring {
		b := ring[(i+1)%len(ring)]
		for k, c := range corners {
			if within(c, a, b, d) || within(a, c, corners[(k+1)%4], d) {
				return true
			}
		}
		if enters(square, a, b) {
			return true
		}
		side := geom.Turn(b.Sub(a), centre.Sub(a.Mul(2)))
		if 2*a.Y <= centre.Y && 2*b.Y > centre.Y && side > 0 || 2*b.Y <= centre.Y && 2*a.Y > centre.Y && side < 0 {
			winding += side
		}
	}
	return winding != 0
}

func TestFreeSitesAgainstBruteForce(t *testing.T) {
	for seed := range 600 {
		random := testkit.Rand(seed)
		point := func() geom.Point { return geom.Pt(random.Int64N(61)-30, random.Int64N(61)-30) }
		size := geom.Pt(1+random.Int64N(5), 1+random.Int64N(5))
		d := max(random.Int64N(8)-2, 0)
		pattern := Pattern{Size: size, Pitch: size.Add(geom.Pt(random.Int64N(3), random.Int64N(3))), Origin: point(), Stagger: random.Int64N(15) - 7}
		area := geom.Box{Min: point().Sub(geom.Pt(30, 30)), Max: point().Add(geom.Pt(30, 30))}
		ring := []geom.Point{point(), point()}
		if seed%3 == 0 {
			ring = []geom.Point{ring[0], {X: ring[1].X, Y: ring[0].Y}, ring[1], {X: ring[0].X, Y: ring[1].Y}}
		}
		for range seed % 3 * 2 {
			ring = append(ring, point())
		}
		// A magnified copy has the same free sites, and needs more than a float's digits.
		for _, scale := range []int64{1, 99999989} {
			var scaled []geom.Point
			for _, p := range ring {
				scaled = append(scaled, p.Mul(scale))
			}
			g := New(Pattern{size.Mul(scale), pattern.Pitch.Mul(scale), pattern.Origin.Mul(scale), pattern.Stagger * scale}, geom.Box{Min: area.Min.Mul(scale), Max: area.Max.Mul(scale)})
			shape, at := layout.NewPolygon(layout.Layer{}, scaled)
			g.Block(&layout.Element{Shape: shape, At: []geom.Point{at}}, d*scale)
			var want int64
			for y := area.Min.Y; y+size.Y <= area.Max.Y; y++ {
				for x := area.Min.X; (y-pattern.Origin.Y)%pattern.Pitch.Y == 0 && x+size.X <= area.Max.X; x++ {
					p := geom.Pt(x, y)
					if (x-pattern.Origin.X-(y-pattern.Origin.Y)/pattern.Pitch.Y*pattern.Stagger)%pattern.Pitch.X != 0 || blocked(pattern.Box(p), ring, d) {
						continue
					}
					want++
					if i, j, ok := g.Index(p.Mul(scale)); !ok || !g.Has(i, j) || g.Point(i, j) != p.Mul(scale) {
						t.Fatalf("seed %d, scale %d: the free site %v is missing", seed, scale, p)
					}
				}
			}
			if g.Count() != want {
				t.Fatalf("seed %d, scale %d: %d free sites, want %d", seed, scale, g.Count(), want)
			}
		}
	}
}

func TestRoundShapesKeepTheirTrueDistance(t *testing.T) {
	const radius, d = 1000, 37
	g := New(Pattern{Size: geom.Pt(3, 3), Pitch: geom.Pt(7, 7)}, geom.Box{Min: geom.Pt(-1200, -1200), Max: geom.Pt(1200, 1200)})
	all := g.Clone()
	g.Block(&layout.Element{Shape: layout.Shape{Kind: layout.Circle, Radius: radius}, At: []geom.Point{{}}}, d)
	for i, j := range all.All() {
		p := g.Point(i, j)
		dx, dy := max(p.X, -p.X-3, 0), max(p.Y, -p.Y-3, 0)
		if far := dx*dx + dy*dy; g.Has(i, j) && far < (radius+d)*(radius+d) || !g.Has(i, j) && far > (radius+d+4)*(radius+d+4) {
			t.Fatalf("site %v: free is %v", p, g.Has(i, j))
		}
	}
}
