package decode

import (
	"fmt"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// longestRun bounds the positions that wait for the end of their run.
const longestRun = 1 << 16

// An element is one or more records of equal figure and properties. Its slices
// are reused.
type element struct {
	figure
	props []property
	at    []geom.Point
	// points is a copy of the list whose serial is copyOf.
	points []geom.Point
	copyOf uint64
	// first is the place of the first record.
	first site
}

// A site is what messages say of a record's place.
type site struct {
	offset, inner int64
	cell          string
	layer         layout.Layer
	layered       bool
}

func (p *parser) site() site {
	return site{offset: p.offset, inner: p.inner, cell: p.cellName, layer: p.figure.layer, layered: p.layered}
}

// standAt has messages name a place, and changes nothing of what is read next.
func (p *parser) standAt(s site) {
	p.offset, p.inner = s.offset, s.inner
	p.cellName = s.cell
	p.figure.layer, p.layered = s.layer, s.layered
}

// hold keeps the current record until its properties have been read.
func (r *Reader) hold() {
	h := &r.held
	h.figure = r.figure
	h.props = h.props[:0]
	h.at = append(h.at[:0], r.at)
	h.first = r.site()
	if r.faulty {
		h.kind = 0
	} else if r.points != nil && h.copyOf != h.list {
		h.points = append(h.points[:0], r.points.points...)
		h.copyOf = h.list
	}
	r.holding, r.afterMode = true, false
}

// settle adds the held record to the run, or starts a new run with it.
func (r *Reader) settle() {
	h, run := &r.held, &r.run
	if !r.holding {
		return
	}
	r.holding = false
	if n := len(run.at); n > 0 && n < longestRun && h.figure == run.figure && sameProps(h.props, run.props) {
		run.at = append(run.at, h.at[0])
		return
	}
	r.endRun()
	*h, *run = *run, *h
}

func sameProps(a, b []property) bool {
	if len(a) != len(b) {
		return false
	}
	for i := range a {
		if !a[i].same(&b[i]) {
			return false
		}
	}
	return true
}

// endRun delivers the run. Its faults have the place of its first record.
func (r *Reader) endRun() {
	run := &r.run
	if len(run.at) == 0 || run.kind == 0 {
		run.at = run.at[:0]
		return
	}
	here := r.site()
	faulty := r.faulty
	r.standAt(run.first)
	e := layout.Element{At: run.at, Rep: run.rep.hull}
	r.buildShape(&e)
	if err := e.Validate(); err != nil {
		r.fail(r.log.At(err))
	}
	r.countCopied(e.Text+e.Cell, e.Props)
	switch {
	case r.err != nil:
	case e.Rep != nil || e.Kind == layout.VendorElement || e.Kind == layout.VendorGeometry:
		repeated := r.batch.Element(&e.Shape, e.At)
		repeated.Rep = run.rep.of
		r.deliver(repeated)
	default:
		r.batch.Add(&e.Shape, e.At...)
		if r.batch.Full() {
			r.flush()
		}
	}
	r.standAt(here)
	r.faulty = faulty
	run.at = run.at[:0]
}

// buildShape gives e the run's shape, in memory that the next run reuses.
func (r *Reader) buildShape(e *layout.Element) {
	run := &r.run
	e.Kind, e.Layer = run.kind, run.layer
	switch run.kind {
	case layout.Rect:
		e.Size = run.size
	case layout.Polygon:
		outline := run.corners[:]
		if run.list != 0 {
			outline = run.points
		}
		var shift geom.Point
		r.scratch = append(r.scratch[:0], outline...)
		e.Shape, shift = layout.NewPolygon(run.layer, r.scratch)
		for i, at := range e.At {
			e.At[i] = at.Add(shift)
		}
	case layout.Path:
		e.Points = run.points
		e.Width = 2 * run.size.X
		e.Begin = run.begin
		e.End = run.end
	case layout.Circle:
		e.Radius = run.size.X
	case layout.Text:
		e.Text = r.lookUp(run.name, textStrings)
	case layout.Placement:
		e.Cell = r.lookUp(run.name, cellNames)
		e.Transform = run.transform
	default:
		e.Text, e.Attribute = run.name.text, run.attribute
	}
	if len(run.props) > 0 {
		r.resolved = r.resolve(r.resolved[:0], run.props, onElement)
		e.Props = r.resolved
	}
}

// countCopied bounds the work that long strings and lists of values cause when
// a few bytes of the file use them again and again.
func (r *Reader) countCopied(text string, props []layout.Property) {
	const short = 4096
	size := uint64(len(text))
	for _, p := range props {
		size += uint64(len(p.Name))
		for _, v := range p.Values {
			size += entryBytes + uint64(len(v.Text))
		}
	}
	if size < short {
		return
	}
	r.copied = intmath.Add(r.copied, int64(size))
	if err := r.limits.CheckString(size - uint64(len(text))); err != nil {
		r.fail(r.log.At(ownedError(err)))
	} else if err := r.limits.CheckCopies(uint64(r.copied)); err != nil {
		r.fail(r.log.At(fmt.Errorf("each byte of a long string that is used again counts as a copy: %w", err)))
	}
}
