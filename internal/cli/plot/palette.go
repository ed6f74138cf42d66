package plot

import (
	"cmp"
	"fmt"
	"image/color"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cli/canvas"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A Colouring says what colours stand for.
type Colouring uint8

// The colourings, in the order of Colourings.
const (
	ByLayer Colouring = iota
	ByPiece
	ByShot
	ByPattern
	ByRepetition
)

// Colourings are the words for each Colouring.
var Colourings = []string{"layer", "piece", "shot", "pattern", "repetition"}

// wordings have for each Colouring what its grey shapes are, and the stage whose work it shows.
var wordings = [...]struct{ rest, stage string }{
	ByPiece:      {"not cut", "monotone"},
	ByShot:       {"not a shot", "rectmap"},
	ByPattern:    {"in no pattern", "lzpat --add-cells"},
	ByRepetition: {"single", "repenc"},
}

var noColour color.NRGBA

// An ink is a colour with its entry in the legend.
type ink struct {
	colour color.NRGBA
	entry  *entry
	// marks are set for what must show however small it is.
	marks marks
	// veil is the share of its strength that it loses in shapes too fine to see.
	veil float64
}

// An entry is shown in the legend if something was drawn with it.
type entry struct {
	rank   int
	colour color.NRGBA
	text   string
	used   bool
}

// A palette chooses the ink of each element.
type palette struct {
	by       Colouring
	sliver   int64
	entries  []*entry
	layers   map[layout.Layer]*ink
	patterns map[*hierarchy.Node]*ink
	// classes are the inks of a piece's axis, a shot's form or a repetition's type.
	classes  map[class]*ink
	rest     *ink // for shapes that the colouring is not about
	tooSmall *ink
	// crowded says that layers pile up nearly everywhere.
	crowded bool
	// markColours are those of pixels that have marks.
	markColours [spot]color.NRGBA
}

type class struct {
	rank, shade int
}

func newPalette(l *loaded, top *hierarchy.Node) (*palette, error) {
	options := l.options
	p := &palette{by: options.By, sliver: options.Sliver, classes: map[class]*ink{}}
	p.rest = p.newInk(-1, canvas.Grey, wordings[p.by].rest)
	p.tooSmall = p.newInk(-2, canvas.Red, fmt.Sprintf("sliver, under %.6g um", float64(p.sliver)/l.Header.Unit))
	p.tooSmall.marks = firstMark
	p.markColours[firstMark] = canvas.Red
	switch p.by {
	case ByLayer:
		coverage, err := l.coverage(top)
		if err != nil {
			return nil, err
		}
		p.inkLayers(l, coverage)
		p.inkMarks(options.Marks)
	case ByPattern:
		p.patterns = map[*hierarchy.Node]*ink{}
		for i, cell := range largestPatterns(l, top) {
			p.patterns[cell] = p.newInk(i, canvas.Colour(i), fmt.Sprintf("%d shapes", l.counts[cell.Index]))
		}
	default:
	}
	return p, nil
}

func (p *palette) inkLayers(l *loaded, coverage map[layout.Layer]float64) {
	p.layers = map[layout.Layer]*ink{}
	layers := slices.SortedFunc(maps.Keys(l.layers), layout.Layer.Compare)
	var depth float64 // in layers, on average
	for _, layer := range layers {
		depth += min(coverage[layer], 1)
	}
	p.crowded = depth > 1.5
	for i, layer := range layers {
		look := l.layers[layer]
		text := strings.TrimSpace(layer.String() + " " + look.name)
		if l.nameOnly[layer] != "" || strings.Contains(look.name, layer.String()) {
			text = look.name
		}
		p.layers[layer] = p.newInk(i, look.colour, text)
		// Where layers pile up, those that lie everywhere would mix to one colour
		// and hide the rest. So they fade, the more the more they cover.
		const sparse = 0.04
		if share := min(coverage[layer], 1); p.crowded && share > sparse {
			p.layers[layer].veil = 1 - sparse/share*math.Sqrt(sparse/share)
		}
	}
}

// inkMarks turns all layers but the marks grey.
func (p *palette) inkMarks(list []Mark) {
	if len(list) == 0 {
		return
	}
	grey := p.newInk(len(list), color.NRGBA{R: 0xcc, G: 0xcc, B: 0xcc, A: 0xff}, "the layout")
	for layer, own := range p.layers {
		p.layers[layer] = &ink{colour: grey.colour, entry: grey.entry, veil: own.veil}
	}
	for i, m := range list[:min(len(list), 2)] {
		p.layers[m.Layer] = p.newInk(i, m.Colour, m.Text)
		p.layers[m.Layer].marks = firstMark<<i | spot
		p.markColours[firstMark<<i] = m.Colour
	}
	p.markColours[firstMark|secondMark] = bothMarks
}

// bothMarks is the colour of a pixel that has both kinds of findings.
var bothMarks = color.NRGBA{R: 0xb0, B: 0xd0, A: 0xff}

// largestPatterns returns the pattern cells, first those with the most shapes,
// which get the clearest colours.
func largestPatterns(l *loaded, top *hierarchy.Node) []*hierarchy.Node {
	below := hierarchy.Below(top)
	cells := slices.DeleteFunc(slices.Clone(l.Cells()), func(cell *hierarchy.Node) bool { return !cell.Dissolves() || !below[cell] })
	slices.SortStableFunc(cells, func(a, b *hierarchy.Node) int { return cmp.Compare(l.counts[b.Index], l.counts[a.Index]) })
	return cells
}

func (p *palette) newInk(rank int, colour color.NRGBA, text string) *ink {
	e := &entry{rank: rank, colour: colour, text: text}
	p.entries = append(p.entries, e)
	return &ink{colour: colour, entry: e}
}

// class returns the ink of a class, which is made on first use.
func (p *palette) class(rank, shade int, text string) *ink {
	if p.classes[class{rank, 0}] == nil {
		p.classes[class{rank, 0}] = p.newInk(rank, canvas.Colour(rank), text)
	}
	if p.classes[class{rank, shade}] == nil {
		base := p.classes[class{rank, 0}]
		c := base.colour
		towards := func(v uint8) uint8 { return uint8((7*int(v) + 3*255*(shade-1)) / 10) } // black or white
		p.classes[class{rank, shade}] = &ink{colour: color.NRGBA{R: towards(c.R), G: towards(c.G), B: towards(c.B), A: c.A}, entry: base.entry}
	}
	return p.classes[class{rank, shade}]
}

// of returns the ink of an element, the n-th of its cell. For a placement of
// child that is the ink of all in it, or nil.
func (p *palette) of(e *layout.Element, n int, child *hierarchy.Node) *ink {
	switch {
	case p.by == ByRepetition && e.Rep != nil:
		t := reptype.Of(e.Rep)
		if e.Rep.Offsets != nil {
			t &^= 1 // A grid changes the bytes of a list, not its looks.
		}
		return p.class(slices.Index(repetitionOrder, t), n%3, t.Name())
	case child != nil:
		return p.patterns[child]
	case p.by == ByLayer && e.Kind.HasArea():
		return p.layers[e.Layer]
	case p.by == ByPiece && e.Piece != 0:
		return p.piece(n)
	case p.by == ByShot:
		return p.shot(e)
	}
	return p.rest
}

// repetitionOrder gives the commonest types the clearest colours.
var repetitionOrder = []reptype.Type{
	reptype.Matrix, reptype.List, reptype.Row, reptype.Column, reptype.Lattice, reptype.UnevenRow, reptype.UnevenColumn, reptype.Line,
}

// piece gives pieces that follow each other different colours, under one entry.
func (p *palette) piece(n int) *ink {
	const colours = 10
	first := p.class(0, 0, "monotone piece, in any colour")
	if p.classes[class{n % colours, 0}] == nil {
		p.classes[class{n % colours, 0}] = &ink{colour: canvas.Colour(n % colours), entry: first.entry}
	}
	return p.classes[class{n % colours, 0}]
}

func (p *palette) shot(e *layout.Element) *ink {
	width, isShot := shotWidth(&e.Shape)
	switch {
	case !isShot:
		return p.rest
	case width < p.sliver:
		return p.tooSmall
	case len(e.Points) > 4:
		return p.class(1, 0, "L-shape")
	case e.Kind != layout.Rect:
		return p.class(3, 0, "trapezoid")
	case e.SymbolBits == 8:
		return p.class(5, 0, "rectangle, 8-bit symbol")
	case e.SymbolBits == 16:
		return p.class(2, 0, "rectangle, 16-bit symbol")
	case e.SymbolBits == 32:
		return p.class(4, 0, "rectangle, 32-bit symbol")
	}
	return p.class(0, 0, "rectangle")
}

// shotWidth reports whether a shape is a rectangle, an L or a trapezoid between
// two horizontal or two vertical lines. Its width is that of an L's narrower
// arm, or else the narrower side of its box.
func shotWidth(s *layout.Shape) (int64, bool) {
	box := s.Bounds()
	if s.Kind == layout.Polygon && len(s.Points) == 6 && geom.Manhattan(s.Points) {
		edge := func(i int) geom.Point { return s.Points[(i+1)%6].Sub(s.Points[i%6]) }
		length := func(i int) int64 { return intmath.Abs(edge(i).X + edge(i).Y) }
		for i := range s.Points {
			if geom.Turn(edge(i), edge(i+1)) < 0 { // The arms end next to the edges of the inner corner.
				return min(length(i+2), length(i+5)), true
			}
		}
	}
	offRows := slices.ContainsFunc(s.Points, func(p geom.Point) bool { return p.Y != box.Min.Y && p.Y != box.Max.Y })
	offColumns := slices.ContainsFunc(s.Points, func(p geom.Point) bool { return p.X != box.Min.X && p.X != box.Max.X })
	isTrapezoid := s.Kind == layout.Polygon && len(s.Points) <= 4 && (!offRows || !offColumns)
	return min(box.Size().X, box.Size().Y), s.Kind == layout.Rect || isTrapezoid
}

func (p *palette) used() []*entry {
	used := slices.DeleteFunc(slices.Clone(p.entries), func(e *entry) bool { return !e.used })
	slices.SortFunc(used, func(a, b *entry) int { return cmp.Compare(a.rank, b.rank) })
	return used
}

// hint names the stage that is missing if all shapes are grey.
func (p *palette) hint() string {
	if used := p.used(); len(used) != 1 || used[0] != p.rest.entry {
		return ""
	}
	return fmt.Sprintf("the picture shows no %s; pipe the layout through %s first", Colourings[p.by], wordings[p.by].stage)
}

func (p *palette) legend(picture *canvas.Canvas) {
	most := 60
	if p.by == ByPattern {
		most = 15
	}
	used := p.used()
	for _, e := range used[:min(len(used), most)] {
		picture.Key(e.colour, e.text)
	}
	if p.markColours[secondMark] != noColour {
		picture.Key(bothMarks, "both, too close to tell apart")
	}
	if len(used) > most {
		picture.Key(noColour, fmt.Sprintf("and %d more", len(used)-most))
	}
}
