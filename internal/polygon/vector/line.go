package vector

import (
	"math"
	"math/big"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// RelativeError bounds that of a few floating-point operations, with room to spare.
const RelativeError = 1e-14

// A Metric is a way to measure distance.
type Metric uint8

// The metrics.
const (
	Euclidean Metric = iota
	Square           // the larger of the distances along x and y
)

// NearLine reports whether p is less than a distance from the line through the
// origin and along. That is their cross product over the length of along, which
// under the square metric is the sum of its sides. The answer is exact.
func NearLine(p, along geom.Point, distance int64, metric Metric) bool {
	const small = 1 << 15 // No product of four such numbers overflows.
	sides := intmath.Abs(along.X) + intmath.Abs(along.Y)
	if max(sides, distance, intmath.Abs(p.X), intmath.Abs(p.Y)) < small {
		cross := p.X*along.Y - p.Y*along.X
		squaredLength := along.X*along.X + along.Y*along.Y
		if metric == Square {
			squaredLength = sides * sides
		}
		return cross*cross < distance*distance*squaredLength
	}
	if near, sure := roughlyNear(Of(p), Of(along), float64(distance), metric); sure {
		return near
	}
	product := func(a, b int64) *big.Int { return new(big.Int).Mul(big.NewInt(a), big.NewInt(b)) }
	cross := new(big.Int).Sub(product(p.X, along.Y), product(p.Y, along.X))
	squaredLength := new(big.Int).Add(product(along.X, along.X), product(along.Y, along.Y))
	if metric == Square {
		squaredLength = product(sides, sides)
	}
	cross.Mul(cross, cross)
	return cross.Cmp(squaredLength.Mul(squaredLength, product(distance, distance))) < 0
}

// roughlyNear is NearLine in floating point, which is sure of all but close calls.
func roughlyNear(p, along Vector, distance float64, metric Metric) (near, sure bool) {
	length := along.Length()
	if metric == Square {
		length = math.Abs(along.X) + math.Abs(along.Y)
	}
	left, right := p.X*along.Y, p.Y*along.X
	reach := distance * length
	excess := math.Abs(left-right) - reach
	return excess < 0, math.Abs(excess) > RelativeError*(math.Abs(left)+math.Abs(right)+reach)
}
