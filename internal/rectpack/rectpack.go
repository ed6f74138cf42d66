// Package rectpack packs rectangles into a bounding box of small area.
//
// Stack, Tree and Grid are one-pass greedy methods. Best anneals the order in
// which a best-fit skyline takes the rectangles, over many box widths, and for
// small sets goes on to a branch and bound that can prove the optimum. Its
// budget counts steps, not seconds, so equal input gives equal output.
package rectpack

import (
	"errors"
	"fmt"
	"math"

	"github.com/oasispipe/oasispipe/internal/intmath"
)

// MaxSide is the longest side, spacing included, that Pack accepts.
const MaxSide = math.MaxInt32

// maxArea leaves room to add two areas without overflow.
const maxArea = 1 << 62

// Size is the extent of a rectangle or of a box.
type Size struct{ W, H int64 }

// Turned is the size after a quarter turn.
func (s Size) Turned() Size { return Size{s.H, s.W} }

// Area saturates at 2^62.
func (s Size) Area() int64 { return min(intmath.Mul(s.W, s.H), maxArea) }

// Spot is the lower left corner of a placed rectangle.
type Spot struct {
	X, Y   int64
	Turned bool
}

// Extent is the size of s as it lies at the spot.
func (p Spot) Extent(s Size) Size {
	if p.Turned {
		return s.Turned()
	}
	return s
}

// Packing has one spot for each rectangle, in the order of the input.
type Packing struct {
	Box     Size
	Spots   []Spot
	Optimal bool // no box of less area exists
}

// Method selects the algorithm.
type Method int

// The methods.
const (
	Best Method = iota
	Stack
	Tree
	Grid
)

// Options configure Pack. The zero value is the best method without rotation.
type Options struct {
	Method    Method
	Order     Order   // for Stack, Tree and Grid
	Rotate    bool    // allow quarter turns
	Spacing   int64   // least gap between rectangles; none is kept to the box
	MaxWidth  int64   // 0 is no limit
	MaxHeight int64   // 0 is no limit; only Best steers by it
	Effort    float64 // multiplies the budget of Best; 0 is 1
}

// SizeError tells which rectangle cannot be packed.
type SizeError struct {
	Index  int
	Reason string
}

func (e *SizeError) Error() string { return fmt.Sprintf("rectangle %d %s", e.Index+1, e.Reason) }

// NoFitError says that no packing was found within the maximum height.
type NoFitError struct{ Proven bool }

func (e *NoFitError) Error() string {
	if e.Proven {
		return "no packing fits within the maximum width and height"
	}
	return "no packing was found within the maximum height; the best method at a higher effort may find one"
}

var errTooLarge = errors.New("the bounding box is too large: its area does not fit in 62 bits")

// Pack places the rectangles without overlap.
func Pack(sizes []Size, opt Options) (Packing, error) {
	if len(sizes) == 0 {
		return Packing{Optimal: true}, nil
	}
	p, err := newProblem(sizes, opt)
	if err != nil {
		return Packing{}, err
	}
	var result Packing
	if opt.Method == Best {
		result = p.search(opt.Effort)
	} else {
		result = p.greedy(opt.Method, opt.Order)
	}
	if result.Box.H > p.maxHeight {
		return Packing{}, &NoFitError{result.Optimal}
	}
	result.Optimal = result.Optimal || p.tight(result.Box)
	for i := range result.Spots {
		result.Spots[i].X *= p.unit.W
		result.Spots[i].Y *= p.unit.H
	}
	result.Box = Size{(result.Box.W - p.gap.W) * p.unit.W, (result.Box.H - p.gap.H) * p.unit.H}
	if result.Box.Area() == maxArea {
		return Packing{}, errTooLarge
	}
	return result, nil
}

// problem is the input with the spacing added to the right and top of each
// rectangle, divided by the common divisor of each axis.
type problem struct {
	sizes     []Size
	unit      Size // what one step on each axis stands for
	gap       Size // the spacing, by which a box here exceeds the real one
	least     Size // no box is narrower or lower
	maxWidth  int64
	maxHeight int64
	span      int64 // no box needs to be wider
	area      int64
	rotate    bool
}

func newProblem(sizes []Size, opt Options) (*problem, error) {
	if opt.Spacing < 0 || opt.Spacing >= MaxSide || min(opt.MaxWidth, opt.MaxHeight) < 0 {
		return nil, errors.New("the spacing or a maximum side is out of range")
	}
	p := &problem{unit: Size{opt.Spacing, opt.Spacing}, maxWidth: maxArea, maxHeight: maxArea, rotate: opt.Rotate}
	for i, s := range sizes {
		switch {
		case s.W <= 0 || s.H <= 0:
			return nil, &SizeError{i, "has no area"}
		case max(s.W, s.H) > MaxSide-opt.Spacing:
			return nil, &SizeError{i, fmt.Sprintf("has a side of more than %d grid steps", MaxSide)}
		case opt.MaxWidth > 0 && s.W > opt.MaxWidth && (!opt.Rotate || s.H > opt.MaxWidth):
			return nil, &SizeError{i, "is wider than the maximum width"}
		case opt.MaxHeight > 0 && s.H > opt.MaxHeight && (!opt.Rotate || s.W > opt.MaxHeight):
			return nil, &SizeError{i, "is higher than the maximum height"}
		}
		p.unit = Size{intmath.GCD(p.unit.W, s.W), intmath.GCD(p.unit.H, s.H)}
	}
	if opt.Rotate || opt.Method != Best { // these compare widths with heights
		g := intmath.GCD(p.unit.W, p.unit.H)
		p.unit = Size{g, g}
	}
	p.gap = Size{opt.Spacing / p.unit.W, opt.Spacing / p.unit.H}
	if opt.MaxWidth > 0 {
		p.maxWidth = min(opt.MaxWidth, maxArea)/p.unit.W + p.gap.W
	}
	if opt.MaxHeight > 0 {
		p.maxHeight = min(opt.MaxHeight, maxArea)/p.unit.H + p.gap.H
	}
	return p, p.add(sizes)
}

// add scales the rectangles, and derives the bounds on the box.
func (p *problem) add(sizes []Size) error {
	for _, s := range sizes {
		s = Size{s.W/p.unit.W + p.gap.W, s.H/p.unit.H + p.gap.H}
		p.sizes = append(p.sizes, s)
		p.area += s.Area()
		if p.area >= maxArea {
			return errTooLarge
		}
		p.span += s.W
		if p.rotate {
			p.span += max(s.H-s.W, 0)
			s = Size{min(s.W, s.H), min(s.W, s.H)}
		}
		p.least = Size{max(p.least.W, s.W), max(p.least.H, s.H)}
	}
	p.least.W = max(p.least.W, (p.area-1)/p.maxHeight+1)
	if p.least.W > p.maxWidth {
		return &NoFitError{Proven: true}
	}
	return nil
}

// cost is the area of a box without the spacing along its right and top.
// One that is too high costs the most.
func (p *problem) cost(box Size) int64 {
	if box.H > p.maxHeight {
		return maxArea
	}
	return Size{box.W - p.gap.W, box.H - p.gap.H}.Area()
}

// tight reports whether the box is optimal because it has no waste. With
// spacing a full box can still lose to one of another shape.
func (p *problem) tight(box Size) bool {
	return box.H <= p.maxHeight && (p.gap == Size{} && box.Area() == p.area || len(p.sizes) == 1)
}

// ceiling is the greatest height at which a box of that width costs less than cost.
func (p *problem) ceiling(width, cost int64) int64 {
	return min((cost-1)/(width-p.gap.W)+p.gap.H, p.maxHeight)
}

// widest is the greatest width of a box that beats best.
func (p *problem) widest(best Size) int64 {
	return min((p.cost(best)-1)/(p.least.H-p.gap.H)+p.gap.W, p.maxWidth, p.span)
}

// packing puts the bounding box around the spots.
func (p *problem) packing(spots []Spot) Packing {
	var box Size
	for i, at := range spots {
		s := at.Extent(p.sizes[i])
		box = Size{max(box.W, at.X+s.W), max(box.H, at.Y+s.H)}
	}
	return Packing{Box: box, Spots: spots}
}
