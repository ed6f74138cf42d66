package gatepack

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/rectpack"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// maxGaps is the largest fixed array between whose copies other dies are packed.
const maxGaps = 1000

// arrange checks the fixed blocks and places the others. It reports whether no
// smaller box exists.
func arrange(blocks []*block, options Options, search rectpack.Options) (optimal bool, err error) {
	var loose, fixed, frames []*block
	for _, b := range blocks {
		switch b.Mode {
		case Packed:
			loose = append(loose, b)
		case Frame:
			frames = append(frames, b)
		default:
			fixed = append(fixed, b)
		}
	}
	if err := checkApart(fixed, options.Spacing); err != nil {
		return false, err
	}
	switch {
	case loose == nil:
	case frames != nil && options.Area == nil:
		return false, errors.New("to pack dies into a frame, say with --area where it has room")
	case fixed != nil && search.Method != rectpack.Best:
		return false, errors.New("only the method \"best\" packs around fixed dies")
	default:
		f := newFloor(options)
		optimal, err = f.pack(loose, fixed, search)
	}
	if err == nil && frames != nil {
		warnOutside(frames, slices.Concat(fixed, loose), options)
	}
	return optimal && frames == nil, err
}

// A fixedCopy is one copy of a fixed block.
type fixedCopy struct {
	geom.Box
	of *block
}

// checkApart sweeps from left to right. The copies on the line are disjoint, and
// sorted from bottom to top.
func checkApart(fixed []*block, spacing int64) error {
	var copies []fixedCopy
	for _, b := range fixed {
		for offset := range b.repetition().All() {
			copies = append(copies, fixedCopy{b.outline.Add(b.At.Add(offset)), b})
		}
	}
	slices.SortStableFunc(copies, func(a, b fixedCopy) int { return cmp.Compare(a.Min.X, b.Min.X) })
	var line []fixedCopy
	for _, c := range copies {
		from, _ := slices.BinarySearchFunc(line, c.Min.Y+1, func(o fixedCopy, y int64) int { return cmp.Compare(o.Max.Y+spacing, y) })
		to := from
		for ; to < len(line) && line[to].Min.Y < c.Max.Y+spacing; to++ {
			if other := line[to]; other.Max.X+spacing > c.Min.X {
				return tooNear(other, c)
			}
		}
		line = slices.Replace(line, from, to, c)
	}
	return nil
}

func tooNear(a, b fixedCopy) error {
	shared := a.Intersect(b.Box)
	fault := "overlap"
	firstInside, secondInside := shared == a.Box, shared == b.Box
	switch {
	case shared.Empty() || shared.Size().X == 0 || shared.Size().Y == 0:
		fault = "are closer than the spacing"
	case firstInside != secondInside:
		fault = "overlap; if the larger is to hold the other, make it a frame"
	}
	return fmt.Errorf("the fixed dies %v and %v %s", a.of, b.of, fault)
}

func warnOutside(frames, dies []*block, options Options) {
	whole := geom.EmptyBox()
	for _, frame := range frames {
		whole = whole.Union(frame.hull().Add(frame.At))
	}
	for _, b := range dies {
		if whole.Union(b.hull().Add(b.At)) != whole {
			options.Warnings.Add("a die reaches out of the frame", 1, b.String)
		}
	}
}

// A floor counts in steps of the grid, from the first grid point of the area.
type floor struct {
	grid int64
	area geom.Box
	// pad is the spacing, if it is added to the right and top of each block here.
	// Without a grid or fixed dies the packer keeps the spacing itself.
	pad, spacing int64
	start        geom.Point
}

// endless is the far side of an area without limits.
const endless = 4 * geom.MaxCoord

func newFloor(options Options) *floor {
	f := &floor{grid: max(options.Grid, 1), spacing: options.Spacing, area: geom.Box{Max: geom.Pt(endless, endless)}}
	if options.Area != nil {
		f.area = *options.Area
	}
	if options.MaxWidth > 0 {
		f.area.Max.X = min(f.area.Max.X, f.area.Min.X+min(options.MaxWidth, geom.MaxCoord))
	}
	if options.MaxHeight > 0 {
		f.area.Max.Y = min(f.area.Max.Y, f.area.Min.Y+min(options.MaxHeight, geom.MaxCoord))
	}
	f.start = geom.Pt(intmath.CeilDiv(f.area.Min.X, f.grid), intmath.CeilDiv(f.area.Min.Y, f.grid))
	return f
}

// footprint returns the steps of the grid that a box takes with its pad.
func (f *floor) footprint(box geom.Box) geom.Box {
	return geom.Box{
		Min: geom.Pt(intmath.FloorDiv(box.Min.X, f.grid), intmath.FloorDiv(box.Min.Y, f.grid)),
		Max: geom.Pt(intmath.CeilDiv(box.Max.X+f.pad, f.grid), intmath.CeilDiv(box.Max.Y+f.pad, f.grid)),
	}
}

// size returns the steps that a block needs, also when it is turned if that is
// allowed, and how much of them stays empty to its right and above it.
func (f *floor) size(b *block, rotate bool) (rectpack.Size, geom.Point) {
	steps := f.footprint(b.hull())
	size := rectpack.Size{W: steps.Size().X, H: steps.Size().Y}
	empty := steps.Max.Mul(f.grid).Sub(b.hull().Max)
	if !rotate {
		return size, empty
	}
	turned := *b
	turned.turn()
	other, otherEmpty := f.size(&turned, false)
	size = rectpack.Size{W: max(size.W, other.H), H: max(size.H, other.W)}
	return size, geom.Pt(min(empty.X, otherEmpty.X), min(empty.Y, otherEmpty.Y))
}

func (f *floor) pack(loose, fixed []*block, search rectpack.Options) (optimal bool, err error) {
	plain := f.grid == 1 && fixed == nil
	if plain {
		search.Spacing = f.spacing
	} else {
		f.pad = f.spacing
	}
	sizes := make([]rectpack.Size, len(loose))
	overhang := geom.Pt(endless, endless) // by which any footprint may leave the area
	for i, b := range loose {
		var empty geom.Point
		sizes[i], empty = f.size(b, search.Rotate)
		overhang = geom.Pt(min(overhang.X, empty.X), min(overhang.Y, empty.Y))
	}
	search.MaxWidth = f.limit(f.area.Max.X, overhang.X, f.start.X)
	search.MaxHeight = f.limit(f.area.Max.Y, overhang.Y, f.start.Y)
	var packed rectpack.Packing
	switch {
	case min(search.MaxWidth, search.MaxHeight) < 0:
		err = &rectpack.NoFitError{Proven: true}
	case fixed == nil:
		packed, err = rectpack.Pack(sizes, search)
	default:
		packed, err = rectpack.Around(sizes, f.obstacles(fixed), search)
	}
	if size, ok := errors.AsType[*rectpack.SizeError](err); ok {
		b := loose[size.Index]
		hull := b.hull().Size()
		err = b.fault(fmt.Errorf("it %s; it is %.12g by %.12g um", size.Reason, float64(hull.X)/b.unit, float64(hull.Y)/b.unit))
	}
	if err != nil {
		return false, err
	}
	for i, spot := range packed.Spots {
		b := loose[i]
		if spot.Turned {
			b.turn()
		}
		b.At = f.start.Add(geom.Pt(spot.X, spot.Y)).Sub(f.footprint(b.hull()).Min).Mul(f.grid)
	}
	return plain && packed.Optimal, nil
}

// limit returns the steps from start to a side of the area: 0 for no limit, and
// -1 if there are none.
func (f *floor) limit(side, overhang, start int64) int64 {
	if side == endless {
		return 0
	}
	steps := intmath.FloorDiv(side+overhang, f.grid) - start
	if steps <= 0 {
		return -1
	}
	return steps
}

func (f *floor) obstacles(fixed []*block) []rectpack.Rect {
	var rects []rectpack.Rect
	add := func(box geom.Box) {
		steps := f.footprint(box).Add(f.start.Mul(-1))
		rects = append(rects, rectpack.Rect{X0: steps.Min.X, Y0: steps.Min.Y, X1: steps.Max.X, Y1: steps.Max.Y})
	}
	for _, b := range fixed {
		if b.repetition().Count() > maxGaps {
			add(b.hull().Add(b.At))
			continue
		}
		for offset := range b.repetition().All() {
			add(b.outline.Add(b.At.Add(offset)))
		}
	}
	return rects
}
