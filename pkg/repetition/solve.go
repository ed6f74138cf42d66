package repetition

import (
	"slices"

	"github.com/oasispipe/oasispipe/internal/arrays/greedy"
	"github.com/oasispipe/oasispipe/internal/arrays/priced"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/oasis/price"
	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A worker solves jobs one after another.
type worker struct {
	// stop is closed when the stage is to end without a result.
	stop             <-chan struct{}
	arranger         priced.Arranger
	sheet, appraisal price.Sheet
}

// solve sets a job's output.
func (w *worker) solve(j *job, options Options) {
	for _, e := range slices.Concat(j.plain, j.folded) {
		j.copies = intmath.Add(j.copies, intmath.Mul(e.Count(), int64(len(j.sharers))))
	}
	if j.places() {
		options.Types = uint16(alongAxes(options.types()))
	}
	var opened []*layout.Element
	more := 0
	for _, e := range j.folded {
		if j.unfold && worthUnfolding(e) {
			opened = append(opened, e)
			more += int(e.Count())
		} else {
			j.keep(e)
		}
	}
	points := j.positions(more)
	for _, e := range opened {
		points = slices.AppendSeq(points, e.Copies())
	}
	switch {
	case len(points) == 0:
	case !geom.Bounds(points).Size().InRange():
		// No repetition may span these, so they stay as they are.
		j.keep(opened...)
		if j.plain != nil {
			j.emit(priced.Group{At: j.positions(0)})
		}
	case options.Method != Priced:
		j.emit(j.published(points, options, w.stop)...)
	default:
		w.arrange(j, points, opened, options)
	}
}

// places reports whether any of the job's shapes is a placement.
func (j *job) places() bool {
	return slices.ContainsFunc(j.sharers, func(s sharer) bool { return s.shape.Kind == layout.Placement })
}

// alongAxes leaves out the lattices whose steps are not one along x and one along
// y. Placements with those become AREFs in GDSII, which Magic and others misread.
func alongAxes(types reptype.Set) reptype.Set {
	if types == 0 {
		types = 1<<(reptype.ListOnGrid+1) - 1
	}
	// Reuse keeps the set from being zero, which would allow all.
	return types&^(1<<reptype.Lattice|1<<reptype.Line) | 1<<reptype.Reuse
}

// arrange states the points by the priced method, or keeps the opened elements
// among them if that is cheaper.
func (w *worker) arrange(j *job, points []geom.Point, opened []*layout.Element, options Options) {
	arranging := priced.Options{Types: options.types(), Effort: layout.Effort(options.Effort), Share: len(j.sharers)}
	// The arranger tries one list in rows anyway.
	mayKeep := opened != nil && (len(j.sharers) == 1 || !slices.IsSortedFunc(points, geom.Point.Compare))
	for _, e := range opened {
		mayKeep = mayKeep && options.types().States(e.Rep)
	}
	arranging.Unpriced = !mayKeep && j.stays
	plan := w.arranger.Arrange(points, arranging)
	if mayKeep {
		kept := w.arranger.Arrange(j.positions(0), arranging)
		if kept.Bits+j.keptBits(opened, &w.sheet) <= plan.Bits {
			j.keep(opened...)
			j.emit(kept.Groups...)
			return
		}
	}
	if len(j.sharers) == 1 && !j.stays {
		plan = w.tryIrregular(j, points, plan, arranging)
	}
	j.emit(plan.Groups...)
}

func (j *job) published(points []geom.Point, options Options, stop <-chan struct{}) (groups []priced.Group) {
	encoding := options.published()
	encoding.Stop = stop
	var copies int64
	for _, g := range greedy.Encode(points, encoding) {
		groups = append(groups, priced.Group{At: []geom.Point{g.At}, Rep: g.Rep})
		copies += g.Rep.Count()
	}
	if extra := copies - int64(len(points)); extra > 0 {
		j.doubled = &layout.Element{Shape: *j.sharers[0].shape, At: points[:1], Rep: &layout.Repetition{N: extra, M: 1}}
	}
	return groups
}

// keep emits folded elements as they are.
func (j *job) keep(elements ...*layout.Element) {
	for _, e := range elements {
		if len(j.sharers) == 1 {
			j.out = append(j.out, e)
		} else {
			j.emit(priced.Group{At: e.At, Rep: e.Rep})
		}
	}
}

// emit makes the elements of groups. Those that share a repetition follow each other.
func (j *job) emit(groups ...priced.Group) {
	for _, g := range groups {
		if len(j.sharers) == 1 {
			j.out = append(j.out, &layout.Element{Shape: *j.sharers[0].shape, At: g.At, Rep: g.Rep})
			continue
		}
		at := make([]geom.Point, 0, len(g.At)*len(j.sharers))
		for i, s := range j.sharers {
			for _, p := range g.At {
				at = append(at, p.Add(s.shift))
			}
			if i+1 == len(j.sharers) || j.sharers[i+1].shape != s.shape {
				j.out = append(j.out, &layout.Element{Shape: *s.shape, At: slices.Clip(at), Rep: g.Rep})
				at = at[len(at):]
			}
		}
	}
}
