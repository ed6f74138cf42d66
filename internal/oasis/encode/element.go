package encode

import (
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/oasis/spec"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// addElement turns an element into records, and warns of what OASIS cannot hold.
func (w *Writer) addElement(e *layout.Element) {
	// Many elements may share one long list, which is then walked once.
	known := w.spelt.find(e.Rep)
	outer := *e
	outer.Rep = known.hull
	w.refuse(outer.Validate())
	if w.err != nil {
		return
	}
	warn := func(what string) { w.options.Warnings.AddElement(what, w.cell, e) }
	if e.Kind == layout.Node {
		warn("OASIS has no NODEs; they were dropped")
		return
	}
	if box := outer.Extent(); !fits32(box.Min) || !fits32(box.Max) {
		warn("coordinates exceed 32 bits; that is valid OASIS, but KLayout and others cannot read it")
	}
	if e.Layer.Number|e.Layer.Type > math.MaxUint32 {
		warn(wideLayer)
	}
	f := figure{layer: e.Layer, detail: &noDetail}
	switch e.Kind {
	case layout.Rect:
		f.id, f.size = spec.Rectangle, e.Size
	case layout.Polygon:
		f.id = spec.Polygon
		f.detail = &detail{points: e.Points, shot: w.trapezoids}
	case layout.Path:
		if e.Width == 1 {
			warn("OASIS has no paths of width 1; they became 2 wide, so their area is doubled")
		} else if e.Width%2 != 0 {
			warn("OASIS has no odd path widths; they were rounded down")
		}
		f.id = spec.Path
		f.size.X = layout.EvenWidth(e.Width) / 2
		f.detail = &detail{points: e.Points, begin: e.Begin, end: e.End}
		if e.Round {
			warn("OASIS has no round path ends; they were written as circles")
			circle := figure{id: spec.Circle, layer: f.layer, size: f.size, detail: &noDetail}
			w.addCopies(circle, e, known, geom.Point{})
			if len(e.Points) == 1 {
				return
			}
			w.addCopies(circle, e, known, e.Points[len(e.Points)-1])
		}
	case layout.Circle:
		f.id, f.size.X = spec.Circle, e.Radius
	case layout.Text:
		if e.Style != (layout.TextStyle{}) {
			warn("OASIS has no text size, angle or alignment; they were dropped")
		}
		f.id = spec.Text
		f.name = w.text(e.Text)
		w.warnOfBytes(f.name, "text")
	case layout.Placement:
		f.place(w.cellName(e.Cell), e.Transform.Reduced())
		f.layer = family(e.Props)
	default:
		f.id = spec.XGeometry
		f.detail = &detail{attribute: e.Attribute, data: e.Text}
		if e.Kind == layout.VendorElement {
			f.id = spec.XElement
		}
		w.refuse(w.options.Limits.CheckString(uint64(len(e.Text))))
	}
	w.refuse(w.options.Limits.CheckVertices(uint64(len(e.Points))))
	w.addCopies(f, e, known, geom.Point{})
}

func (f *figure) place(cell *name, t geom.Transform) {
	const flip, hasAngle, hasMag = 1, 2, 4
	f.id, f.name = spec.Placement, cell
	if t.Orient.Mirrored() {
		f.flags = flip
	}
	if t.OnGrid() {
		f.flags |= byte(t.Orient.Turns()) << 1
		return
	}
	var reals []byte
	if t.Mag != 0 {
		f.flags |= hasMag
		reals = appendReal(reals, t.Mag)
	}
	if t.Degrees() != 0 {
		f.flags |= hasAngle
		reals = appendReal(reals, t.Degrees())
	}
	f.id = spec.PlacementFree
	f.detail = &detail{data: string(reals)}
}

// addCopies adds the records of f at all positions of e, moved by shift.
func (w *Writer) addCopies(f figure, e *layout.Element, known *speltRepetition, shift geom.Point) {
	parts := known.partsOf(e, w.types)
	var records int64
	for _, p := range parts {
		records = intmath.Add(records, intmath.Mul(p.outer.Count(), int64(len(e.At))))
	}
	if records > int64(len(e.At)) {
		w.unfolded = intmath.Add(w.unfolded, records)
		w.refuse(w.options.Limits.CheckCopies(uint64(w.unfolded)))
	}
	f.props = w.properties(e.Props, int(min(records, shared)))
	w.batch.weight += figureWeight + len(f.data)
	if f.detail != &noDetail {
		w.batch.weight += detailWeight + pointWeight*len(f.points)
	}
	// A record weighs what it may take to spell, too. From here on f may be in the background's hands.
	weight := recordWeight + len(f.data) + len(f.points) + len(f.props)
	if f.name != nil && f.name.inline {
		weight += len(f.name.text)
	}
	for i := range parts {
		p := &parts[i]
		// The records of a long list follow each other, and state it once.
		each := weight + min(len(p.code), longOutlineList)
		if f.id >= spec.XElement {
			each = weight + len(p.code)
		}
		for offset := range p.outer.All() {
			w.addRecords(&f, each, p, e.At, offset.Add(p.shift).Add(shift))
			if w.err != nil {
				return
			}
		}
	}
}

func (w *Writer) addRecords(f *figure, each int, copies *part, at []geom.Point, shift geom.Point) {
	for len(at) > 0 && w.err == nil {
		p := w.batch.pieces[len(w.batch.pieces)-1]
		rep := w.repetitionIn(p, copies)
		n := min(len(at), max((w.window()-w.batch.weight)/each, 0)+1)
		if len(p.groups) == cap(p.groups) {
			p.groups = slices.Grow(p.groups, len(p.groups)) // append would copy five times as much.
		}
		p.groups = append(p.groups, group{record{figure: f, rep: rep, at: shift}, at[:n]})
		at = at[n:]
		p.weight += n * each
		w.batch.weight += groupWeight + n*each
		if w.batch.weight >= w.window() {
			w.seal(withinCell)
			w.batch.pieces = []*piece{{}}
		}
	}
}

// repetitionIn returns the one repetition of a piece that has the code of copies.
func (w *Writer) repetitionIn(p *piece, copies *part) *repetition {
	if copies.code == nil {
		return nil
	}
	if copies.piece == p {
		return copies.rep
	}
	rep := p.reps[string(copies.code)]
	if rep == nil {
		if p.reps == nil {
			p.reps = map[string]*repetition{}
		}
		rep = &repetition{code: string(copies.code)}
		p.reps[rep.code] = rep
		w.batch.weight += repWeight + 2*len(rep.code) // here and when it is spelt
	}
	copies.piece, copies.rep = p, rep
	return rep
}
