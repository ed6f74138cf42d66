package reorder

import (
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/oasis/price"
	"github.com/oasispipe/oasispipe/internal/oasis/spec"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// bytePrices are in 256ths of a bit.
type bytePrices [256]int32

// fit prices each byte by how often the lists have it.
func fit(class []*list) *bytePrices {
	// A byte that is missing counts as a quarter of one.
	const seen = 4
	var counts [256]int64
	var code []byte
	total := int64(len(counts))
	for _, l := range class {
		code = appendSteps(code[:0], l.points)
		for _, b := range code {
			counts[b] += seen
		}
		total += seen * int64(len(code))
	}
	var prices bytePrices
	for b, count := range counts {
		prices[b] = int32(price.Log2(total) - price.Log2(count+1))
	}
	return &prices
}

// step prices the bytes that spec.AppendGDelta would append.
func (p *bytePrices) step(d geom.Point) int32 {
	if direction, magnitude, ok := spec.Octant(d); ok {
		return p.uint(magnitude<<4 | direction<<1)
	}
	west := uint64(d.X) >> 63
	south := uint64(d.Y) >> 63
	return p.uint(intmath.Magnitude(d.X)<<2|west<<1|1) + p.uint(intmath.Magnitude(d.Y)<<1|south)
}

func (p *bytePrices) uint(v uint64) (sum int32) {
	for ; v >= 0x80; v >>= 7 {
		sum += p[byte(v)|0x80]
	}
	return sum + p[byte(v)]
}
