package encode

import (
	"math"

	"github.com/oasispipe/oasispipe/internal/oasis/deflate"
	"github.com/oasispipe/oasispipe/internal/oasis/spec"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// restyle gives all polygons and paths of p.trial one style, and reports whether that changed any.
func (p *planner) restyle(s style) (changed bool) {
	p.outlines = map[int32]*outline{}
	for i := range p.trial {
		r := &p.trial[i]
		if r.points == nil {
			continue
		}
		o := p.outlines[r.form]
		if o == nil {
			o = r.spell(s)
			p.outlines[r.form] = o
		}
		changed = changed || r.outline == nil || r.outline.list != o.list
		r.outline = o
	}
	return changed
}

// chooseStyle finds the best style for all of p.trial, one choice at a time.
func (p *planner) chooseStyle() style {
	best := asCurve | asTrapezoid
	p.restyle(best)
	p.judge()
	choices := []style{asCurve, asTrapezoid, longestLast, clockwise}
	if p.effort == layout.Fast {
		choices = choices[:1]
	}
	for _, bit := range choices {
		copy(p.trial, p.best)
		if p.restyle(best^bit) && p.judge() {
			best ^= bit
		}
	}
	return best
}

// chooseOutlines goes through the best order, and gives each polygon the start,
// direction and type that are cheapest after the records before it.
func (p *planner) chooseOutlines() {
	if p.model == nil {
		p.model = new(deflate.Model)
	}
	p.size(p.best)
	p.model.Reset(p.speller.buf)
	p.outlines = map[int32]*outline{}
	p.trial = append(p.trial[:0], p.best...)
	e := encoder{state: p.before}
	for i := range p.trial {
		r := &p.trial[i]
		if r.points != nil {
			if p.outlines[r.form] == nil {
				p.outlines[r.form] = p.cheapestOutline(*r, &p.trial[min(i+1, len(p.trial)-1)], &e.state)
			}
			r.outline = p.outlines[r.form]
		}
		e.buf = e.buf[:0]
		e.record(r)
		p.model.Append(e.buf)
	}
	p.judge()
}

// loyalty is what a new outline must save, in 256ths of a bit. The common style
// also makes matches for later polygons, which the model cannot see.
const loyalty = 2 * 256

// cheapestOutline chooses for r. What the next record's position costs depends on that too.
func (p *planner) cheapestOutline(r record, next *record, before *state) *outline {
	if r.shot && r.outline.trapezoid != nil {
		return r.outline
	}
	e := &p.speller
	r.rep = nil
	best, least := r.outline, math.MaxInt
	offer := func(o *outline, bonus int) {
		e.state = *before
		e.buf = e.buf[:0]
		r.outline = o
		e.record(&r)
		if next.form != r.form {
			from, to := r.position(), next.position()
			for _, axis := range [...][2]int64{{from.X, to.X}, {from.Y, to.Y}} {
				if axis[0] != axis[1] && next.relative {
					e.buf = spec.AppendSint(e.buf, axis[1]-axis[0])
				} else if axis[0] != axis[1] {
					e.buf = spec.AppendSint(e.buf, axis[1])
				}
			}
		}
		price := 8 * 256 * len(e.buf)
		if !p.raw && p.bytes > likelyDeflated {
			price = p.model.Price(e.buf)
		}
		if price-bonus < least {
			best = o
			least = price - bonus
		}
	}
	offer(r.outline, loyalty)
	if len(r.points) <= 4 {
		offer(r.spell(asTrapezoid), 0)
	}
	if r.id == spec.Path {
		offer(r.spell(asCurve), 0)
		return best
	}
	for _, s := range [...]style{0, clockwise, asCurve, asCurve | clockwise} {
		switch ring := newRing(r.points, s); {
		case s&asCurve != 0 && ring.kind != listAny:
		case len(ring.edges) <= p.mostStarts():
			for start := range ring.edges {
				offer(ring.from(start), 0)
			}
		default:
			offer(ring.from(0), 0)
			offer(ring.from(afterLongest(ring.edges, ring.implied)), 0)
		}
	}
	return best
}

// mostStarts is the most vertices for which every start is tried, at quadratic cost.
func (p *planner) mostStarts() int {
	switch {
	case p.effort == layout.Smallest:
		return 96
	case p.bytes < bulky:
		return 24
	}
	return 0
}
