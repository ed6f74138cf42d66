package general

import (
	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/content"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Traits are what varies among the shapes of one run.
type traits struct {
	// size is a rectangle's, or holds a circle's radius in X.
	size   geom.Point
	points []geom.Point
	// stroke is a path's width and its two extensions.
	stroke [3]int64
	// text is a text's string, vendor data or the name of a placed cell.
	text   string
	orient geom.Orient
	label  content.Label
	// figure is the dictionary's entry for the points, once the encoder has found it.
	figure string
}

// split parts a shape into its traits and the rest.
func split(s layout.Shape) (*traits, layout.Shape) {
	t := &traits{size: s.Size, points: s.Points, stroke: [3]int64{s.Width, s.Begin, s.End}, text: s.Text, label: content.NewLabel(s.Props)}
	switch s.Kind {
	case layout.Circle:
		t.size.X = s.Radius
	case layout.Text:
		t.orient = s.Style.Transform.Orient
		s.Style.Transform.Orient = 0
	case layout.Placement:
		t.text, t.orient = s.Cell, s.Transform.Orient
		s.Transform.Orient = 0
	default:
	}
	s.Size = geom.Point{}
	s.Points = nil
	s.Props = nil
	s.Width = 0
	s.Begin = 0
	s.End = 0
	s.Radius = 0
	s.Text, s.Cell = "", ""
	return t, s
}

// shape undoes split.
func (t *traits) shape(m *model, s layout.Shape) layout.Shape {
	s.Points = t.points
	s.Props = m.forms.Props(t.label)
	s.Width = t.stroke[0]
	s.Begin = t.stroke[1]
	s.End = t.stroke[2]
	switch s.Kind {
	case layout.Rect:
		s.Size = t.size
	case layout.Circle:
		s.Radius = t.size.X
	case layout.Placement:
		s.Cell, s.Transform.Orient = t.text, t.orient
	case layout.Text:
		s.Text, s.Style.Transform.Orient = t.text, t.orient
	default:
		s.Text = t.text
	}
	return s
}

// codeTraits codes the traits that a kind has, and returns their hash. An
// encoder's traits are shared, and get back the values that they had.
func (m *model) codeTraits(kind layout.Kind, t *traits, at geom.Point, step int64, sized bool) int64 {
	look := m.kind
	switch kind {
	case layout.Rect:
		if !sized {
			t.size.X = m.codeSize(t.size.X, 0, at, step, 0)
			t.size.Y = m.codeSize(t.size.Y, 1, at, step, t.size.X)
		}
		m.mark(at.Add(t.size))
		look = coder.Hash(look, t.size.X, t.size.Y)
	case layout.Circle:
		t.size.X = m.codeSize(t.size.X, 0, at, step, 0)
		look = coder.Hash(look, t.size.X)
	case layout.Polygon, layout.Node:
		look = coder.Hash(look, m.codeFigure(t, kind == layout.Polygon, at, step))
	case layout.Path:
		known := int64(0)
		for i := range t.stroke {
			clues := m.clues(at, step, known)
			t.stroke[i] = m.Value(t.stroke[i], &coder.Query{Field: strokeField, Clues: clues, Kind: int64(i), Detail: known})
			known = coder.Hash(known, t.stroke[i])
		}
		look = coder.Hash(look, m.codeFigure(t, false, at, step))
	default:
		t.text = m.codeString(t.text, m.last.text, textField, m.clues(at, step, 0))
		text := coder.HashString(t.text)
		t.orient = m.codeOrient(t.orient, text, at, step)
		look = coder.Hash(look, text, int64(t.orient))
	}
	m.codeLabel(t, at, step, look)
	return look
}

func (m *model) codeSize(size int64, axis int, at geom.Point, step, width int64) int64 {
	start := along(at, axis)
	clues := m.clues(at, step, width)
	for i := range clues {
		clues[i].Base = start
	}
	// Shapes on other layers often share a corner, or just the edge.
	clues = append(clues, coder.Clue{Context: coder.Hash(start, width)})
	query := coder.Query{
		Field: widthField + coder.Field(axis), Clues: clues, Origin: start,
		Guides: m.guides(axis, along(at, 1-axis), along(m.last.size, axis)), Kind: m.kind, Detail: width, Past: coder.Hash(m.look, width),
	}
	return m.Value(start+size, &query) - start
}

func (m *model) codeOrient(o geom.Orient, what int64, at geom.Point, step int64) geom.Orient {
	last := int64(m.last.orient)
	return geom.Orient(m.Below(int(o), 8, orientField, coder.Hash(m.history[1], step, what), coder.Hash(m.look, step, what),
		coder.Hash(what, at.Y), coder.Hash(what, at.X), what, coder.Hash(m.kind, last, int64(coder.Int(at.Y == m.last.at.Y)))))
}

func (m *model) codeString(s, similar string, f coder.Field, clues []coder.Clue) string {
	query := coder.Query{Field: f, Clues: clues, Kind: m.kind}
	s, _ = m.Entry(s, m.Dictionary(stringDictionary), &query, func(s string) string {
		return m.Text(s, similar, stringDictionary)
	})
	return s
}

// Name codes the name of a cell, which placements then find in their dictionary.
func Name(c *coder.Coder, name, similar string) string {
	m := model{Coder: c}
	return m.codeString(name, similar, countField, []coder.Clue{{Context: coder.HashString(similar)}})
}

func (m *model) codeLabel(t *traits, at geom.Point, step, look int64) {
	last := m.last.label
	if m.Plain(t.label.Frame == "", coder.Hash(int64(frameField), m.kind, int64(coder.Int(last.Frame == "")))) {
		return
	}
	t.label.Frame = m.codeString(t.label.Frame, last.Frame, frameField, m.clues(at, step, 0))
	clues := m.clues(at, step, look)
	clues[0].Context = coder.HashString(last.Name)
	t.label.Name = m.codeString(t.label.Name, last.Name, nameField, clues)
}
