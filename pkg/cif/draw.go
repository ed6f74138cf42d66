package cif

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/bits"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/polygon/outline"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A drawing turns the commands of one symbol into elements.
type drawing struct {
	survey *survey
	symbol *symbol
	dst    layout.Sink
	limits layout.Limits
	warn   func(what string)
	// A number of the text is num/den database units.
	num, den uint64

	layer                 layout.Layer
	ends                  int
	layerGiven, endsGiven bool
	rep                   *layout.Repetition // of the next call
	path                  []int64            // the remark on the next polygon
	round                 bool               // that path has round ends
	spelling              spelling           // the remark on the next label
	numbers               []int64
	// rounded and overflow are about the element being read.
	rounded, overflow bool
}

func (d *drawing) setScale(centimicrons *big.Rat) error {
	scale := new(big.Rat).Mul(centimicrons, d.survey.perCentimicron)
	if scale.Num().BitLen() > 62 || scale.Denom().BitLen() > 62 {
		return errors.New("the symbol's scale is out of range")
	}
	d.num, d.den = scale.Num().Uint64(), scale.Denom().Uint64()
	return nil
}

// half returns v/2 in database units, with halves rounded away from zero.
func (d *drawing) half(v int64) int64 {
	hi, lo := bits.Mul64(intmath.Magnitude(v), d.num)
	if hi >= 2*d.den {
		d.overflow = true
		return 0
	}
	q, r := bits.Div64(hi, lo, 2*d.den)
	if q > geom.MaxCoord {
		d.overflow = true
		return 0
	}
	d.rounded = d.rounded || r != 0
	if r >= d.den {
		q++
	}
	if v < 0 {
		return -int64(q)
	}
	return int64(q)
}

func (d *drawing) length(v int64) int64 { return d.half(2 * v) }

func (d *drawing) point(x, y int64) geom.Point { return geom.Pt(d.length(x), d.length(y)) }

func (d *drawing) points(xy []int64) []geom.Point {
	points := make([]geom.Point, len(xy)/2)
	for i := range points {
		points[i] = d.point(xy[2*i], xy[2*i+1])
	}
	return points
}

// nearest returns the grid point at or next to a position in database units.
func (d *drawing) nearest(x, y float64) geom.Point {
	if !(math.Abs(x) <= geom.MaxCoord && math.Abs(y) <= geom.MaxCoord) {
		d.overflow = true
		return geom.Point{}
	}
	d.rounded = d.rounded || math.Abs(x-math.Round(x))+math.Abs(y-math.Round(y)) > 1e-6
	return geom.Pt(int64(math.Round(x)), int64(math.Round(y)))
}

func (d *drawing) emit(shape layout.Shape, at geom.Point, rep *layout.Repetition) error {
	if d.overflow {
		return layout.ErrOverflow
	}
	if d.rounded {
		d.warn("a shape or call off the grid is rounded to it")
		d.rounded = false
	}
	e := &layout.Element{Shape: shape, At: []geom.Point{at}, Rep: rep}
	if err := e.Validate(); err != nil {
		return err
	}
	return d.dst.Write(e)
}

func (d *drawing) do(c command) (err error) {
	switch c.op {
	case '(':
		d.remark(c.text)
		return nil
	case 'L':
		word, err := layerWord(c.text)
		d.layer, d.layerGiven = d.survey.layers[word], true
		return err
	case 'C':
		return d.call(c.text)
	case 'B', 'P', 'W', 'R':
		if d.numbers, err = integers(d.numbers[:0], c.text); err != nil {
			return err
		}
		if !d.layerGiven {
			return errors.New("a shape comes before any L command of its symbol, so it has no layer")
		}
		if err := d.limits.CheckVertices(uint64(len(d.numbers) / 2)); err != nil {
			return err
		}
		return d.shape(c.op, d.numbers)
	}
	return d.extension(c.text)
}

func (d *drawing) remark(comment []byte) {
	switch kind, rest := splitRemark(comment); kind {
	case remarkPath, remarkRound:
		d.path, _ = integers(nil, rest) // A comment is never wrong.
		d.round = kind == remarkRound
	case remarkBytes:
		d.spelling = parseSpelling(rest)
	}
}

func (d *drawing) shape(op byte, n []int64) error {
	switch {
	case op == 'B' && (len(n) == 4 || len(n) == 6) && n[0] >= 0 && n[1] >= 0:
		return d.box(n)
	case op == 'P' && len(n) > 0 && len(n)%2 == 0:
		return d.polygon(d.points(n))
	case op == 'W' && len(n) > 1 && len(n)%2 == 1 && n[0] >= 0:
		if d.endsGiven {
			return d.wire(n, d.ends)
		}
		if !d.survey.ours {
			d.warn("a wire without extension 98 gets square ends, as in KLayout")
		}
		return d.wire(n, squareEnds)
	case op == 'R' && len(n) == 3 && n[0] >= 0:
		return d.wire(n, roundEnds)
	}
	takes := map[byte]string{
		'B': "a length and width that are not negative, a centre, and perhaps a direction",
		'P': "pairs of x and y",
		'W': "a width that is not negative, then pairs of x and y",
		'R': "a diameter that is not negative, and a centre",
	}
	return fmt.Errorf("%c takes %s; these %d numbers start %v", op, takes[op], len(n), n[:min(len(n), 6)])
}

func (d *drawing) box(n []int64) error {
	w, h, x, y := n[0], n[1], n[2], n[3]
	if len(n) == 6 && n[5] != 0 {
		if n[4] != 0 {
			return d.turnedBox(n)
		}
		w, h = h, w
	}
	low := geom.Pt(d.half(2*x-w), d.half(2*y-h))
	high := geom.Pt(d.half(2*x+w), d.half(2*y+h))
	return d.emit(layout.Shape{Kind: layout.Rect, Layer: d.layer, Size: high.Sub(low)}, low, nil)
}

func (d *drawing) turnedBox(n []int64) error {
	scale := float64(d.num) / float64(d.den)
	dx, dy := float64(n[4]), float64(n[5])
	across := 2 * math.Sqrt(float64(dx*dx)+float64(dy*dy))
	var corners []geom.Point
	for _, side := range [][2]int64{{-1, -1}, {1, -1}, {1, 1}, {-1, 1}} {
		u, v := float64(side[0]*n[0])/across, float64(side[1]*n[1])/across
		x := float64(n[2]) + float64(u*dx) - float64(v*dy)
		y := float64(n[3]) + float64(u*dy) + float64(v*dx)
		corners = append(corners, d.nearest(float64(x*scale), float64(y*scale)))
	}
	return d.polygon(corners)
}

func (d *drawing) polygon(points []geom.Point) error {
	if remark := d.path; len(remark) >= 5 && len(remark)%2 == 1 {
		d.path = nil
		path, at := newPath(d.layer, d.length(remark[0]), d.points(remark[3:]))
		path.Begin, path.End = d.length(remark[1]), d.length(remark[2])
		path.Round = d.round
		// The polygon has the last word, in case somebody has edited it.
		e := layout.Element{Shape: path, At: []geom.Point{at}}
		if e.Validate() == nil {
			around, _ := outline.Of(&path)
			if slices.EqualFunc(around, points, func(p, q geom.Point) bool { return p.Add(at) == q }) {
				return d.emit(path, at, nil)
			}
		}
	}
	shape, at := layout.NewPolygon(d.layer, points)
	return d.emit(shape, at, nil)
}

func newPath(layer layout.Layer, width int64, points []geom.Point) (layout.Shape, geom.Point) {
	at := points[0]
	for i := range points {
		points[i] = points[i].Sub(at)
	}
	return layout.Shape{Kind: layout.Path, Layer: layer, Width: width, Points: points}, at
}

func (d *drawing) wire(n []int64, ends int) error {
	shape, at := newPath(d.layer, d.length(n[0]), d.points(n[1:]))
	switch {
	case ends == squareEnds:
		shape.Begin = d.half(n[0])
		shape.End = shape.Begin
	case ends == roundEnds && len(shape.Points) == 1 && shape.Width%2 == 0:
		shape = layout.Shape{Kind: layout.Circle, Layer: d.layer, Radius: shape.Width / 2}
	case ends == roundEnds:
		shape.Round = true
	}
	return d.emit(shape, at, nil)
}

// splitCall returns the number in a C command, and its transformations.
func splitCall(text []byte) (number int64, steps []byte, err error) {
	end := max(bytes.IndexAny(text, "0123456789"), 0)
	for end < len(text) && isDigit(text[end]) {
		end++
	}
	n, err := integers(nil, text[:end])
	if err != nil || len(n) != 1 || n[0] < 0 {
		return 0, nil, errors.New("a call takes the number of a symbol first")
	}
	return n[0], text[end:], nil
}

func (d *drawing) call(text []byte) error {
	number, steps, err := splitCall(text)
	if err != nil {
		return err
	}
	shape := layout.Shape{Kind: layout.Placement, Cell: d.survey.symbols.call(number).name}
	var at geom.Point
	for len(steps) > 0 {
		var step geom.Transform
		var move geom.Point
		if step, move, steps, err = d.transformation(steps); err != nil {
			return err
		}
		if step.OnGrid() {
			at = step.Orient.Apply(at)
		} else {
			at = d.nearest(step.Apply(at))
		}
		at = at.Add(move)
		shape.Transform = step.After(shape.Transform)
		if !at.InRange() {
			return layout.ErrOverflow
		}
	}
	rep := d.rep
	d.rep = nil
	return d.emit(shape, at, rep)
}

// transformation reads one step of a call, or the blanks before one.
func (d *drawing) transformation(text []byte) (step geom.Transform, move geom.Point, rest []byte, err error) {
	nextLetter := func(from int) int {
		for from < len(text) && !isUpper(text[from]) {
			from++
		}
		return from
	}
	var letters string
	end := nextLetter(0)
	if end == 0 {
		letters = string(text[:1])
		end = nextLetter(1)
		if letters == "M" && end < len(text) {
			letters = "M" + string(text[end])
			end = nextLetter(end + 1)
		}
	}
	n, err := integers(d.numbers[:0], text[:end])
	switch {
	case err != nil, letters == "" && len(n) == 0:
	case letters == "T" && len(n) == 2:
		move = d.point(n[0], n[1])
	case letters == "R" && len(n) == 2 && (n[0] != 0 || n[1] != 0):
		step = geom.NewTransform(false, degrees(geom.Pt(n[0], n[1])), 1)
	case letters == "MX" && len(n) == 0:
		step.Orient = geom.Mirror | 2
	case letters == "MY" && len(n) == 0:
		step.Orient = geom.Mirror
	default:
		err = fmt.Errorf("%.40q is none of T x y, R x y, MX and MY", text[:end])
	}
	return step, move, text[end:], err
}
