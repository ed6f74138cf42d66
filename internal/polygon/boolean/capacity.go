package boolean

import (
	"fmt"
	"math"

	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// What a vertex takes in memory, in bytes, while something that cannot be cut
// into tiles is worked on.
const (
	outlineBytes  = 480 // of one outline of the input
	pendingBytes  = 120 // that waits for the sweep, with its strand
	cornerBytes   = 130 // of a result that the sweep holds
	snappingBytes = 200 // more, if that result must be rounded
	sizedBytes    = 750 // of a slanted polygon that is being sized
	stitchedBytes = 400 // of a polygon that is put together from its pieces
)

// A capacity is Options.Memory, as the bound on what is held whole. Without a
// given budget nothing is refused.
type capacity int64

func (c capacity) bytes() int64 {
	if c <= 0 {
		return math.MaxInt64
	}
	return max(int64(c), memory.Least)
}

// check returns a *layout.LimitError if an area near a point takes too many bytes.
func (c capacity) check(bytes int64, at geom.Point) error {
	if bytes <= c.bytes() {
		return nil
	}
	limit := &layout.LimitError{
		What: "MiB or more for an area that cannot be cut into tiles", Flag: "memory",
		Found: uint64(bytes>>20) + 1, Limit: uint64(c.bytes() >> 20),
	}
	return fmt.Errorf("near %v: %w", at, limit)
}

// CheckOutline returns a *layout.LimitError if a given budget of memory has no
// room to cut or merge a polygon of so many vertices, which lies at a point.
func CheckOutline(budget int64, vertices int, at geom.Point) error {
	return capacity(budget).check(outlineBytes*int64(vertices), at)
}

// slantedBytes returns the memory of the slanted ones among some items. The copies
// of a repeated figure share it.
func slantedBytes(items []item) (bytes int64) {
	for i := range items {
		it := &items[i]
		if !it.slanted() {
			continue
		}
		bytes += itemBytes
		if !it.figure.repeated {
			bytes += it.figure.bytes()
		}
	}
	return bytes
}

// bytes returns the most memory that the sweep has needed since it was reset.
func (s *sweep) bytes() int64 {
	return pendingBytes*int64(s.mostPending) + cornerBytes*int64(len(s.nodes))
}

// finishingBytes returns how much more finish will need.
func (s *sweep) finishingBytes() int64 {
	if len(s.offGrid) == 0 {
		return 0
	}
	return snappingBytes * int64(len(s.nodes))
}
