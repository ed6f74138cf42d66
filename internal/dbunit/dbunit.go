// Package dbunit recovers the database unit that a writer meant from the one
// that it stored, which is often wrong in its last bits.
package dbunit

import (
	"math"
	"strconv"
)

// A precision is how far a stored unit may lie from a decimal of so many digits.
type precision struct {
	digits    int
	tolerance float64
}

// Writers compute in double precision or, older ones, in single.
var precisions = [...]precision{{digits: 8, tolerance: 1e-13}, {digits: 3, tolerance: 5e-7}}

// Snap returns the short decimal, or the reciprocal of one, that v is but for
// rounding. Any other v comes back as it is.
func Snap(v float64) float64 {
	for _, p := range precisions {
		if short, ok := p.shorten(v); ok {
			return short
		}
		if short, ok := p.shorten(1 / v); ok {
			return 1 / short
		}
	}
	return v
}

func (p precision) shorten(v float64) (float64, bool) {
	short, err := strconv.ParseFloat(strconv.FormatFloat(v, 'e', p.digits-1, 64), 64)
	return short, err == nil && math.Abs(short/v-1) <= p.tolerance
}

// Same reports whether two units stand for one grid. The tolerance moves no
// 32-bit coordinate by as much as a hundredth of a step.
func Same(a, b float64) bool { return math.Abs(Snap(a)/Snap(b)-1) <= 1e-12 }
