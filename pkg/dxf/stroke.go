package dxf

import "slices"

// mitreLimit is how many half widths a corner may reach out before it is cut off.
const mitreLimit = 10

// A rib is a cut across a wide polyline.
type rib struct{ centre, half vec }

func (r rib) left() vec  { return r.centre.add(r.half) }
func (r rib) right() vec { return r.centre.sub(r.half) }

// stroke returns outlines whose union is a polyline with widths: a band for each
// segment, and a wedge for each corner. Neighbours share their edges exactly.
func (p polyline) stroke(t *tracer) (outlines [][]vec) {
	var first, last rib
	for v, end := range p.segments {
		ribs := v.ribsTo(end, t)
		if ribs == nil {
			continue
		}
		if outlines == nil {
			first = ribs[0]
		} else {
			outlines = append(outlines, wedge(last, ribs[0]))
		}
		last = ribs[len(ribs)-1]
		outlines = append(outlines, band(ribs))
	}
	if outlines != nil && first.centre == last.centre && p.closed {
		outlines = append(outlines, wedge(last, first))
	}
	return outlines
}

func (v vertex) ribsTo(end vec, t *tracer) []rib {
	if v.at == end {
		return nil
	}
	a, bent := v.arcTo(end, t.tolerance)
	if !bent {
		side := end.sub(v.at).unit().left()
		return []rib{{v.at, side.mul(v.startWidth / 2)}, {end, side.mul(v.endWidth / 2)}}
	}
	n := t.chords(a.major.length()+max(v.startWidth, v.endWidth)/2, a.sweep)
	if n == 0 {
		return nil
	}
	ribs := make([]rib, n+1)
	for i := range ribs {
		fraction := float64(i) / float64(n)
		at := a.at(fraction)
		half := (v.startWidth + float64((v.endWidth-v.startWidth)*fraction)) / 2
		if a.sweep < 0 {
			half = -half
		}
		ribs[i] = rib{at, a.centre.sub(at).unit().mul(half)}
	}
	ribs[0].centre = v.at
	ribs[n].centre = end
	return ribs
}

func band(ribs []rib) []vec {
	outline := []vec{ribs[0].centre}
	for _, r := range ribs {
		outline = append(outline, r.right())
	}
	outline = append(outline, ribs[len(ribs)-1].centre)
	for _, r := range slices.Backward(ribs) {
		outline = append(outline, r.left())
	}
	return outline
}

// wedge fills the outside of the corner between the end of one band and the start of the next.
func wedge(end, start rib) []vec {
	a, b := end.half, start.half
	if a.cross(b) > 0 { // A left turn opens on the right.
		a, b = a.mul(-1), b.mul(-1)
	}
	outline := []vec{end.centre, end.centre.add(a)}
	// The tip is where the two outer edges meet, if that is between the ribs.
	tip := b.left().mul(-a.dot(a)).add(a.left().mul(b.dot(b))).mul(1 / a.cross(b))
	between := a.cross(tip)*tip.cross(b) > 0
	if between && tip.length() <= mitreLimit*min(a.length(), b.length()) {
		outline = append(outline, end.centre.add(tip))
	}
	return append(outline, end.centre.add(b))
}

// pathWidth returns the width of a polyline that is a plain path: open, straight
// and equally wide throughout.
func (p polyline) pathWidth() (float64, bool) {
	width := p.vertices[0].startWidth
	for v := range p.segments {
		if v.bulge != 0 || v.startWidth != width || v.endWidth != width {
			return 0, false
		}
	}
	return width, !p.closed
}
