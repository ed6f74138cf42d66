package boolean

import (
	"cmp"
	"math/big"
	"math/bits"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A wide is a signed 128-bit integer.
type wide struct {
	hi int64
	lo uint64
}

func times(a, b int64) wide {
	hi, lo := intmath.Product(a, b)
	return wide{hi, lo}
}

func (w wide) plus(v wide) wide {
	lo, carry := bits.Add64(w.lo, v.lo, 0)
	return wide{w.hi + v.hi + int64(carry), lo}
}

func cross(u, v geom.Point) wide { return times(u.X, v.Y).plus(times(-u.Y, v.X)) }

// small returns w, and whether that fits 64 bits.
func (w wide) small() (int64, bool) { return int64(w.lo), w.hi == int64(w.lo)>>63 }

func (w wide) big() *big.Int {
	n := big.NewInt(w.hi)
	return n.Add(n.Lsh(n, 64), new(big.Int).SetUint64(w.lo))
}

// A spot is a point that need not lie on the grid.
type spot struct {
	geom.Point           // rounded down
	rest       *fraction // nil on the grid
}

// A fraction is the point (x/den, y/den) in the unit square, less its upper and
// right edge.
type fraction struct{ x, y, den big.Int }

// compare orders spots as the scan line meets them: by Y, then by X.
func (s spot) compare(t spot) int {
	if s.Y != t.Y || s.rest == t.rest {
		return s.Compare(t.Point)
	}
	u, v := cmp.Or(s.rest, noFraction), cmp.Or(t.rest, noFraction)
	if order := compareRatios(&u.y, &u.den, &v.y, &v.den); order != 0 {
		return order
	}
	if s.X != t.X {
		return cmp.Compare(s.X, t.X)
	}
	return compareRatios(&u.x, &u.den, &v.x, &v.den)
}

func (s spot) before(t spot) bool { return s.compare(t) < 0 }

var noFraction = func() *fraction {
	var f fraction
	f.den.SetInt64(1)
	return &f
}()

// compareRatios compares a/b with c/d, where 0 <= a < b and 0 <= c < d.
func compareRatios(a, b, c, d *big.Int) int {
	if b.IsInt64() && d.IsInt64() {
		return geom.Turn(geom.Pt(a.Int64(), b.Int64()), geom.Pt(c.Int64(), d.Int64()))
	}
	return new(big.Int).Mul(a, d).Cmp(new(big.Int).Mul(c, b))
}

// nearest returns the grid point whose pixel holds s. A pixel includes its
// lower and left edge.
func (s spot) nearest() geom.Point {
	p := s.Point
	if s.rest == nil {
		return p
	}
	var twice big.Int
	if twice.Lsh(&s.rest.x, 1).Cmp(&s.rest.den) >= 0 {
		p.X++
	}
	if twice.Lsh(&s.rest.y, 1).Cmp(&s.rest.den) >= 0 {
		p.Y++
	}
	return p
}

// A line runs through two grid points, of which the scan line meets from first.
// It treats a horizontal one as if it rose a little to the right, so "left" of
// that is above it.
type line struct{ from, to geom.Point }

func (l line) direction() geom.Point { return l.to.Sub(l.from) }

func (l line) slanted() bool { return l.from.X != l.to.X && l.from.Y != l.to.Y }

// side returns 1 if p lies to the left of l, -1 if to the right, and 0 if on it.
func (l *line) side(p geom.Point) int {
	if l.from.X == l.to.X {
		return cmp.Compare(l.from.X, p.X)
	}
	return geom.Turn(l.direction(), p.Sub(l.from))
}

// sideOf is side for any spot.
func (l *line) sideOf(s spot) int {
	if s.rest == nil {
		return l.side(s.Point)
	}
	// The fraction adds less than |d.X|+|d.Y| to the cross product.
	d := l.direction()
	whole := cross(d, s.Sub(l.from))
	if n, fits := whole.small(); !fits {
		return int(whole.hi>>63) | 1
	} else if reach := intmath.Abs(d.X) + d.Y; n > reach || n < -reach {
		return cmp.Compare(n, 0)
	} else if f := s.rest; f.den.IsInt64() {
		sum := times(n, f.den.Int64()).plus(cross(d, geom.Pt(f.x.Int64(), f.y.Int64())))
		return cmp.Or(cmp.Compare(sum.hi, 0), cmp.Compare(sum.lo, 0))
	}
	sum := whole.big()
	term := new(big.Int)
	sum.Mul(sum, &s.rest.den)
	sum.Add(sum, term.Mul(big.NewInt(d.X), &s.rest.y))
	return sum.Sub(sum, term.Mul(big.NewInt(d.Y), &s.rest.x)).Sign()
}

// crossing returns where two lines cross between their ends. Before that, l is
// on the left.
func crossing(l, r *line) spot {
	d, e := l.direction(), r.direction()
	if d.Y == 0 && e.X == 0 {
		return spot{Point: geom.Pt(r.from.X, l.from.Y)}
	} else if d.X == 0 && e.Y == 0 {
		return spot{Point: geom.Pt(l.from.X, r.from.Y)}
	}
	// The crossing is l.from + d*num/den, with 0 < num < den.
	num := cross(r.from.Sub(l.from), e)
	den := cross(d, e)
	if divisor, fits := den.small(); fits {
		x, restX := intmath.MulDiv(d.X, int64(num.lo), divisor)
		y, restY := intmath.MulDiv(d.Y, int64(num.lo), divisor)
		s := spot{Point: l.from.Add(geom.Pt(x, y))}
		if restX|restY != 0 {
			s.rest = new(fraction)
			s.rest.x.SetInt64(restX)
			s.rest.y.SetInt64(restY)
			s.rest.den.SetInt64(divisor)
		}
		return s
	}
	var x, y big.Int
	f := new(fraction)
	f.den.Set(den.big())
	x.DivMod(x.Mul(big.NewInt(d.X), num.big()), &f.den, &f.x)
	y.DivMod(y.Mul(big.NewInt(d.Y), num.big()), &f.den, &f.y)
	if f.x.Sign() == 0 && f.y.Sign() == 0 {
		f = nil
	}
	return spot{l.from.Add(geom.Pt(x.Int64(), y.Int64())), f}
}
