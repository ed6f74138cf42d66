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
	outlineBytes  = 400 // of one outline of the input
	uncutBytes    = 250 // of slanted shapes through which no seam is free
	cornerBytes   = 130 // of a result that the sweep holds
	snappedBytes  = 330 // of that result, if it must be rounded
	sizedBytes    = 600 // of a slanted polygon that is being sized
	stitchedBytes = 400 // of a polygon that is put together from its pieces
)

// A capacity is Options.Memory, as the bound on what is held whole. Without a
// given budget nothing is refused.
type capacity int64

// vertices returns how many of that size fit.
func (c capacity) vertices(bytes int64) int {
	if c <= 0 {
		return math.MaxInt
	}
	return int(max(int64(c), memory.Least) / bytes)
}

// check returns a *layout.LimitError if so many vertices of that size do not fit.
func (c capacity) check(vertices int, bytes int64, at geom.Point) error {
	most := c.vertices(bytes)
	if vertices <= most {
		return nil
	}
	limit := &layout.LimitError{What: "or more vertices in one piece", Flag: "memory", Found: uint64(vertices), Limit: uint64(most)}
	return fmt.Errorf("near %v: %w", at, limit)
}

// CheckOutline returns a *layout.LimitError if a given budget of memory has no
// room to cut or merge a polygon of so many vertices, which lies at a point.
func CheckOutline(budget int64, vertices int, at geom.Point) error {
	return capacity(budget).check(vertices, outlineBytes, at)
}

// checkUncut is check for the slanted ones among some items.
func (c capacity) checkUncut(items []item) error {
	vertices := 0
	var at geom.Point
	for i := range items {
		if it := &items[i]; it.slanted() {
			vertices += it.weight()
			at = it.box.Min
		}
	}
	return c.check(vertices, uncutBytes, at)
}

// checkSweep is check for the result of a sweep.
func (c capacity) checkSweep(s *sweep) error {
	switch {
	case len(s.nodes) == 0:
		return nil
	case len(s.offGrid) > 0:
		return c.check(len(s.nodes), snappedBytes, s.nodes[0].at)
	}
	return c.check(len(s.nodes), cornerBytes, s.nodes[0].at)
}
