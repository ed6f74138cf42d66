package plot

import (
	"cmp"
	"errors"
	"image"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cli/canvas"
)

// An SVG is given a bitmap beyond these, which keep it to a few megabytes and
// the attempt to a second or two.
const (
	maxVertices   = 250_000
	maxVectorWork = 50e6
)

var errTooMany = errors.New("too many shapes for an SVG")

// vectors is the target for an SVG.
type vectors struct {
	size     image.Point
	shapes   []vector
	vertices int
}

type vector struct {
	outline      []xy
	ink          *ink
	narrow, long float64 // the sides of its box
}

func (v *vectors) view() area { return area{max: xy{X: float64(v.size.X), Y: float64(v.size.Y)}} }

func (v *vectors) draw(f *figure, at xy, _ float64) error {
	outline := slices.Clone(f.outline)
	if b := f.box; outline == nil {
		outline = []xy{b.min, {X: b.max.X, Y: b.min.Y}, b.max, {X: b.min.X, Y: b.max.Y}}
	}
	for i, p := range outline {
		outline[i] = add(p, at)
	}
	outline = canvas.Clip(outline, v.size)
	v.shapes = append(v.shapes, vector{outline, f.ink, min(f.box.size().X, f.box.size().Y), max(f.box.size().X, f.box.size().Y)})
	v.vertices += max(len(outline), 1)
	if v.vertices > maxVertices {
		return errTooMany
	}
	return nil
}

// styles are how shapes are painted whose narrow side is at least so many
// pixels. An outline would hide a small shape.
var styles = [...]struct{ narrow, fill, line float64 }{{150, 0.03, 1}, {40, 0.15, 1}, {4, 0.45, 1}, {0.5, 0.7, 0}, {0, 0.7, 0.3}}

func (s vector) style() int {
	i := 0
	for i+1 < len(styles) && s.narrow < styles[i].narrow {
		i++
	}
	return i
}

// paint draws large shapes first and marks last.
func (v *vectors) paint(picture *canvas.Canvas) {
	level := func(s vector) int {
		if s.ink.marks != 0 {
			return len(styles)
		}
		return s.style()
	}
	slices.SortStableFunc(v.shapes, func(a, b vector) int {
		return cmp.Or(cmp.Compare(level(a), level(b)), cmp.Compare(a.ink.entry.rank, b.ink.entry.rank))
	})
	for _, s := range v.shapes {
		paint := canvas.Paint{Fill: s.ink.colour, Line: s.ink.colour}
		if style := styles[s.style()]; s.ink.marks == 0 || s.ink.marks&spot != 0 && s.narrow >= 2*spotRadius {
			paint = canvas.Paint{Fill: canvas.Faded(paint.Fill, style.fill), Line: canvas.Faded(paint.Line, style.line)}
		}
		picture.Trace(s.outline, paint)
		if s.ink.marks&spot != 0 && s.long < 2*spotRadius && len(s.outline) > 0 {
			at := s.outline[0]
			r := float64(spotRadius + 1)
			picture.Trace([]xy{{X: at.X - r, Y: at.Y}, {X: at.X, Y: at.Y - r}, {X: at.X + r, Y: at.Y}, {X: at.X, Y: at.Y + r}}, canvas.Paint{Line: s.ink.colour})
		}
	}
}
