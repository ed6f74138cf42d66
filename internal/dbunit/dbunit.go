// Package dbunit recovers the database unit that a writer meant from the one
// that it stored, which is often wrong in its last bits.
package dbunit

import (
	"math"
	"strconv"
)

// Snap returns the short decimal, or the reciprocal of one, that v is but for
// rounding. Any other v comes back as it is.
func Snap(v float64) float64 {
	if short, ok := shorten(v); ok {
		return short
	}
	if short, ok := shorten(1 / v); ok {
		return 1 / short
	}
	return v
}

func shorten(v float64) (float64, bool) {
	short, err := strconv.ParseFloat(strconv.FormatFloat(v, 'e', 7, 64), 64)
	return short, err == nil && math.Abs(short/v-1) <= 1e-13
}

// Same reports whether two units are one grid. The tolerance moves no 32-bit
// coordinate by as much as a hundredth of a step.
func Same(a, b float64) bool { return math.Abs(a/b-1) <= 1e-12 }
