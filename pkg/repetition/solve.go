package repetition

import (
	"slices"

	"github.com/oasispipe/oasispipe/internal/arrays/greedy"
	"github.com/oasispipe/oasispipe/internal/arrays/priced"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/oasis/price"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A worker solves jobs one after another.
type worker struct {
	arranger         priced.Arranger
	sheet, appraisal price.Sheet
}

// solve sets a job's output.
func (w *worker) solve(j *job, options Options) {
	for _, e := range slices.Concat(j.plain, j.folded) {
		j.copies = intmath.Add(j.copies, intmath.Mul(e.Count(), int64(len(j.sharers))))
	}
	if j.sharers[0].shape.Kind == layout.VendorElement || j.copies == 1 {
		j.out = j.plain
		return
	}
	var opened []*layout.Element
	more, allowed := 0, true
	for _, e := range j.folded {
		if j.unfold && worthUnfolding(e) {
			opened, more = append(opened, e), more+int(e.Count())
			allowed = allowed && options.types().States(e.Rep)
		} else {
			j.out = append(j.out, e)
		}
	}
	points := j.positions(more)
	for _, e := range opened {
		points = slices.AppendSeq(points, e.Copies())
	}
	if box := geom.Bounds(points); !box.Empty() && !box.Size().InRange() {
		// No repetition may span these, so they stay as they are.
		if j.out = append(j.out, opened...); j.plain != nil {
			j.emit([]priced.Group{{At: j.positions(0)}})
		}
		return
	}
	if options.Method != Priced {
		j.emit(j.published(points, options))
		return
	}
	arranging := priced.Options{Types: options.types(), Effort: options.Effort, Share: len(j.sharers)}
	plan := w.arranger.Arrange(points, arranging)
	if opened != nil && allowed {
		kept := w.arranger.Arrange(j.positions(0), arranging)
		if kept.Bits += j.keptBits(opened, &w.sheet); kept.Bits <= plan.Bits {
			j.out = append(j.out, opened...)
			j.emit(kept.Groups)
			return
		}
	}
	if len(j.sharers) == 1 && !j.stays && options.Effort != 1 {
		plan = w.tryIrregular(j, points, plan, arranging)
	}
	j.emit(plan.Groups)
}

func (j *job) published(points []geom.Point, options Options) (groups []priced.Group) {
	var copies int64
	for _, g := range greedy.Encode(points, options.published()) {
		groups = append(groups, priced.Group{At: []geom.Point{g.At}, Rep: g.Rep})
		copies += g.Rep.Count()
	}
	if extra := copies - int64(len(points)); extra > 0 {
		j.doubled = &layout.Element{Shape: *j.sharers[0].shape, At: points[:1], Rep: &layout.Repetition{N: extra, M: 1}}
	}
	return groups
}

// emit makes the elements of groups. Those that share a repetition follow each other.
func (j *job) emit(groups []priced.Group) {
	for _, g := range groups {
		for _, s := range j.sharers {
			at := g.At
			if s.shift != (geom.Point{}) {
				at = make([]geom.Point, len(g.At))
				for i, p := range g.At {
					at[i] = p.Add(s.shift)
				}
			}
			j.out = append(j.out, &layout.Element{Shape: *s.shape, At: at, Rep: g.Rep})
		}
	}
}
