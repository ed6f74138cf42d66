package store

import "math"

// sincos returns the floats nearest to the sine and cosine of up to one turn,
// as C's library does. math.Sincos is often a bit off, and not the same on all
// machines. It sums the power series in twice the precision.
func sincos(x float64) (sin, cos float64) {
	const terms = 56 // (2 pi)^56 / 56! is under 1e-30.
	// The terms of e^ix go to cos, sin, -cos and -sin in turn.
	var sums [2]wide
	term := wide{high: 1}
	for n := range terms {
		sums[n%2] = sums[n%2].plus(term)
		if n%2 == 1 {
			term = wide{-term.high, -term.low}
		}
		term = term.times(x).over(float64(n + 1))
	}
	return sums[1].high, sums[0].high
}

// A wide number is the sum of two floats, the low one under half a bit of the high.
type wide struct{ high, low float64 }

// exactSum returns a + b with the error of its rounding.
func exactSum(a, b float64) wide {
	sum := a + b
	ofB := sum - a
	return wide{sum, (a - (sum - ofB)) + (b - ofB)}
}

func (w wide) plus(v wide) wide {
	sum := exactSum(w.high, v.high)
	return exactSum(sum.high, sum.low+w.low+v.low)
}

func (w wide) times(x float64) wide {
	product := float64(w.high * x)
	return exactSum(product, math.FMA(w.high, x, -product)+float64(w.low*x))
}

func (w wide) over(x float64) wide {
	quotient := w.high / x
	return exactSum(quotient, (math.FMA(-quotient, x, w.high)+w.low)/x)
}
