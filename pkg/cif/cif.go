// Package cif reads and writes the Caltech Intermediate Form, with the
// extensions for names, labels, arrays and wire ends that KLayout knows.
// docs/cif.md lists them.
//
// The reader goes through the text twice, because a symbol may be called before
// it is named, and a third time if there is a drawing outside all symbols. The
// writer stores the layout, to define each symbol before its first call. Both
// keep a few words for each symbol and layer.
package cif

import (
	"math"
	"math/big"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

// Comments that start with remarkPrefix keep what CIF has no command for. Other
// readers skip them and still get the same drawing.
const (
	remarkPrefix   = "oasispipe "
	remarkUnit     = "unit"     // database units in a micron
	remarkPattern  = "pattern"  // the symbol is a pattern cell
	remarkExternal = "external" // the symbol stands for a cell that is not defined
	remarkPath     = "path"     // the next polygon is the outline of this path
	remarkRound    = "round"    // or of this path with round ends
	remarkBytes    = "bytes"    // the next name or label stands for these, in hex
)

// The values of extension 98.
const (
	flushEnds = iota
	roundEnds
	squareEnds
)

// centimicrons returns the length of a database unit in CIF's hundredths of a
// micron, as the simplest fraction that is right to twelve digits, or else the
// best with 31-bit terms. It returns nil if there is none.
func centimicrons(unit float64) *big.Rat {
	want := 100 / unit
	if !(want >= 1.0/math.MaxInt32 && want <= math.MaxInt32) {
		return nil
	}
	p0, q0, p, q := 0.0, 1.0, 1.0, 0.0
	for rest := want; ; {
		whole := math.Floor(rest)
		p1, q1 := float64(whole*p)+p0, float64(whole*q)+q0
		if !(p1 <= math.MaxInt32 && q1 <= math.MaxInt32) {
			break
		}
		p0 = p
		q0 = q
		p = p1
		q = q1
		if math.Abs(p/q/want-1) < 1e-12 {
			break
		}
		rest = 1 / (rest - whole)
	}
	if p == 0 || q == 0 {
		return nil
	}
	return big.NewRat(int64(p), int64(q))
}

// degrees returns the angle of a direction, from 0 to 360. It has six decimals
// where those explain the direction as well as 31-bit terms can.
func degrees(direction geom.Point) float64 {
	angle := float64(math.Atan2(float64(direction.Y), float64(direction.X)) * (180 / math.Pi))
	if angle < 0 {
		angle += 360
	}
	if short := math.Round(angle*1e6) / 1e6; math.Abs(short-angle) < 4e-8 {
		return short
	}
	return math.Round(angle*1e12) / 1e12
}

// direction returns a vector at the given angle.
func direction(angle float64) geom.Point {
	length := float64(1 << 30)
	if math.Mod(angle, 45) == 0 {
		length = 1
	}
	x, y := geom.NewTransform(false, angle, length).Apply(geom.Pt(1, 0))
	return geom.Pt(int64(math.Round(x)), int64(math.Round(y)))
}
