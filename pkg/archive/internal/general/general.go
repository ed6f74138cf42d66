// Package general is the archive's model for any content. It codes each layer's
// shapes in rows, with equal steps folded into arrays. Every number is first
// guessed from what followed the same steps before, in this cell or an earlier
// one, and else measured with an eye on the edges seen so far. Time is linear
// in the number of arrays and vertices.
package general

import (
	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/content"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	countField = coder.GeneralFields + iota
	formField
	rowField
	firstField
	nextField
	widthField
	heightField
	figureField
	orientField
	textField
	frameField
	nameField
	strokeField
	arrayField
	pitchField
	extentField
	vertexCountField
	directionField
	edgeField
	curveXField
	curveYField
)

// The keys of the dictionaries.
const (
	formDictionary = iota + 1
	figureDictionary
	stringDictionary
)

// bulkPerUnit is how many vertices or bytes of a known shape count as one more copy.
const bulkPerUnit = 32

// A model codes one list of elements.
type model struct {
	*coder.Coder
	out   *content.Builder
	forms content.Forms
	matcher
	// layerMarks and cellMarks hold the edges of this run and of all, by axis.
	layerMarks, cellMarks [2]coder.Marks
	// lineMarks holds them by their other coordinate, and bounds is the box around all.
	lineMarks [2]map[int64]*coder.Marks
	bounds    geom.Box
	guide     [coder.GuideCount]coder.Guide
	proposals [8]coder.Clue
	// size is that of the current item, and narrowest the shortest edge of a figure in this run.
	size      geom.Point
	narrowest int64
	figures   map[turnedFigure][]geom.Point

	// kind is the hash of the run's form.
	kind int64
	// last is the item before, and rowStart the x of the first in its row.
	last     item
	rowStart int64
	// history holds hashes of the last one, two and four items, apart from
	// their place, and steps that of the last two steps between them.
	history [3]int64
	recent  [4]int64
	steps   [2]int64
	// look is the hash of the last item's shape.
	look int64
}

// Code encodes elements, or decodes them into out.
func Code(c *coder.Coder, elements content.Elements, out *content.Builder) {
	CodeIn(Mixed, c, elements, out)
}

// CodeIn is Code with another order.
func CodeIn(order Order, c *coder.Coder, elements content.Elements, out *content.Builder) {
	m := &model{Coder: c, out: out, bounds: geom.EmptyBox(), figures: map[turnedFigure][]geom.Point{}}
	runs := arrange(elements, order)
	count := m.Size(len(runs), countField, 0)
	if count == 0 {
		return
	}
	m.codeGrid(runs)
	form := ""
	for i := range count {
		r := coder.At(runs, i)
		form = m.codeForm(r.form, form)
		m.codeRun(m.forms.Parse(form), len(form), r)
	}
}

func (m *model) codeGrid(runs []run) {
	grid := findGrid(runs, m.Grid)
	if !m.Flag(grid == m.Grid, countField, 0, 0) {
		m.Grid = m.Number(grid-1, countField, 1) + 1
	}
}

func (m *model) codeForm(form, previous string) string {
	after := coder.HashString(previous)
	query := coder.Query{Field: formField, Clues: []coder.Clue{{Context: coder.Hash(after, m.history[0])}, {Context: after}}}
	form, _ = m.Entry(form, m.Dictionary(formDictionary), &query, func(form string) string {
		return m.Text(form, previous, formDictionary)
	})
	m.kind = coder.HashString(form)
	return form
}

func (m *model) codeRun(form *layout.Element, formBytes int, r run) {
	folded := m.Flag(r.folded, countField, 1, m.kind)
	count := m.Size(len(r.items), countField, m.kind, coder.Hash(m.kind, m.history[0]), m.history[0], 2)
	m.last = item{traits: &traits{}}
	m.rowStart = 0
	m.look = 0
	m.narrowest = 0
	// A run's first item is predicted from the last item of the run before.
	m.history = [3]int64{m.kind, coder.Hash(m.kind, m.history[0]), coder.Hash(m.kind, m.history[1])}
	m.recent = [4]int64{m.kind}
	m.steps = [2]int64{}
	m.startRun(count)
	m.layerMarks[0].Clear()
	m.layerMarks[1].Clear()
	for i := range count {
		it := coder.At(r.items, i)
		if m.Decoding {
			it.traits = &traits{}
		}
		matches := i > 0 && m.codeMatch(&it)
		if !matches {
			it.at = m.codePosition(it.at, i == 0)
		}
		m.mark(it.at)
		offset := it.at.Sub(m.last.at)
		step := coder.Hash(offset.X, offset.Y)
		sized := matches && form.Kind == layout.Rect && m.codeMatchedSize(&it)
		look := m.codeTraits(form.Kind, it.traits, it.at, step, sized)
		m.size = it.size
		if !matches {
			it.array = m.codeArray(it.array, it.at, step, look)
		}
		m.add(move{offset, it.array, it.size}, i == 0)
		m.Spend(int64(len(it.points)+len(it.text)+len(it.label.Frame)+len(it.label.Name)+formBytes) / bulkPerUnit)
		if !folded {
			m.Spend(it.array.n*it.array.m - 1)
		}
		if m.Decoding {
			m.emit(form, it, folded)
		}
		m.remember(it, step, look)
	}
}

func (m *model) remember(it item, step, look int64) {
	m.last, m.look = it, look
	m.steps = [2]int64{step, m.steps[0]}
	m.recent = [4]int64{coder.Hash(m.kind, step, look, it.array.n, it.array.m), m.recent[0], m.recent[1], m.recent[2]}
	m.history = [3]int64{m.recent[0], coder.Hash(m.recent[:2]...), coder.Hash(m.recent[:]...)}
}

// maxLines is the number of rows and columns at which their marks start anew.
const maxLines = 1 << 14

// along returns x for the axis 0, and y for 1.
func along(p geom.Point, axis int) int64 {
	if axis == 0 {
		return p.X
	}
	return p.Y
}

func (m *model) mark(p geom.Point) {
	at := [2]int64{p.X, p.Y}
	for axis, v := range at {
		m.layerMarks[axis].Add(v)
		m.cellMarks[axis].Add(v)
		line := m.lineMarks[axis][at[1-axis]]
		if line == nil {
			if len(m.lineMarks[axis])%maxLines == 0 {
				m.lineMarks[axis] = map[int64]*coder.Marks{}
			}
			line = &coder.Marks{}
			m.lineMarks[axis][at[1-axis]] = line
		}
		line.Add(v)
	}
	m.bounds = m.bounds.Union(geom.Box{Min: p, Max: p})
}

// guides returns the marks that a coordinate may meet. The other coordinate is
// across, and the shape is likely of the given size.
func (m *model) guides(axis int, across, size int64) *[coder.GuideCount]coder.Guide {
	sum := m.bounds.Min.Add(m.bounds.Max)
	m.guide = [...]coder.Guide{
		{Marks: &m.cellMarks[axis]},
		{Marks: &m.layerMarks[axis]},
		{Marks: m.lineMarks[axis][across]},
		{Marks: &m.cellMarks[axis], Shift: size},
		{Marks: &m.layerMarks[axis], Shift: -size},
		{Marks: &m.layerMarks[axis], Shift: along(sum, axis), Mirror: true},
	}
	return &m.guide
}

func (m *model) codePosition(at geom.Point, first bool) geom.Point {
	last := m.last.at
	steps := coder.Hash(m.steps[:]...)
	at.Y = m.Value(at.Y, &coder.Query{
		Field: rowField, Origin: last.Y, Guides: m.guides(1, m.rowStart, m.last.size.Y),
		Kind: coder.Hash(m.kind, int64(coder.Int(first))), Detail: m.look, Past: m.steps[0],
		Clues: []coder.Clue{
			{Context: m.history[2], Base: last.Y},
			{Context: m.history[1], Base: last.Y},
			{Context: coder.Hash(m.kind, last.X, last.Y)},
			{Context: m.history[0], Base: last.Y},
			{Context: steps, Base: last.Y},
			{Context: coder.Hash(m.kind, last.X, m.look), Base: last.Y},
			{Context: coder.Hash(m.kind, last.Y)},
			{Context: coder.Hash(m.kind, m.look), Base: last.Y},
		},
	})
	rise := at.Y - last.Y
	field, origin := nextField, last.X
	if rise != 0 || first {
		field, origin = firstField, m.rowStart
	}
	at.X = m.Value(at.X, &coder.Query{
		Field: field, Origin: origin, Guides: m.guides(0, at.Y, m.last.size.X),
		Kind: m.kind, Detail: coder.Hash(m.look, rise), Past: coder.Hash(m.steps[0], rise),
		Clues: []coder.Clue{
			{Context: coder.Hash(m.history[2], rise), Base: last.X},
			{Context: coder.Hash(m.history[1], rise), Base: last.X},
			{Context: coder.Hash(m.kind, last.X, at.Y)},
			{Context: coder.Hash(m.history[0], rise), Base: last.X},
			{Context: coder.Hash(steps, rise), Base: last.X},
			{Context: coder.Hash(m.kind, last.X)},
			{Context: coder.Hash(at.Y, origin)},
			{Context: coder.Hash(m.kind, m.look, rise), Base: origin},
		},
	})
	if field == firstField {
		m.rowStart = at.X
	}
	return at
}

// clues returns the clues for a trait of the item that lies a step from the
// last. Known is the hash of the traits that are coded already.
func (m *model) clues(at geom.Point, step, known int64) []coder.Clue {
	return append(m.proposals[:0], []coder.Clue{
		{Context: coder.Hash(m.history[1], step, known)},
		{Context: coder.Hash(m.kind, at.X, at.Y, known)},
		{Context: coder.Hash(m.look, step, known)},
		{Context: coder.Hash(m.kind, at.X, known)},
		{Context: coder.Hash(m.kind, at.Y, known)},
		{Context: coder.Hash(m.kind, m.look, known)},
		{Context: coder.Hash(m.kind, known)},
	}...)
}

// codeArray codes an item's columns and rows.
func (m *model) codeArray(a array, at geom.Point, step, look int64) array {
	move := coder.Hash(look, step)
	shape := int64(coder.Int(a.n > 1) + 2*coder.Int(a.m > 1))
	lastShape := int64(coder.Int(m.last.array.n > 1) + 2*coder.Int(m.last.array.m > 1))
	shape = m.Number(shape, arrayField, coder.Hash(m.history[1], move), coder.Hash(look, lastShape), move,
		coder.Hash(look, at.X), coder.Hash(look, at.Y), coder.Hash(m.kind, lastShape), coder.Hash(m.steps[0], step, lastShape))
	coder.Require(shape < 4, "an array has an unknown shape")
	result := array{n: 1, m: 1}
	if shape&1 != 0 {
		result.n, result.a = m.codeSide(a.n, a.a, 0, at, move, coder.Hash(look, 0))
	}
	if shape&2 != 0 {
		result.m, result.b = m.codeSide(a.m, a.b, 1, at, coder.Hash(move, result.n), coder.Hash(look, 1))
	}
	return result
}

// codeSide codes the count and step of one side of an array, which most often runs along the axis.
func (m *model) codeSide(n int64, step geom.Point, axis int, at geom.Point, move, look int64) (int64, geom.Point) {
	steps := [2]int64{step.X, step.Y}
	start := [2]int64{at.X, at.Y}
	for _, i := range [2]int{axis, 1 - axis} {
		kind := coder.Hash(look, int64(i))
		steps[i] = m.Value(steps[i], &coder.Query{
			Field: pitchField, Kind: coder.Hash(i - axis), Detail: kind,
			Clues: []coder.Clue{
				{Context: coder.Hash(m.history[0], move, kind)},
				{Context: coder.Hash(kind, start[axis])},
				{Context: coder.Hash(kind, start[1-axis])},
				{Context: kind},
				{Context: coder.Hash(i, axis)},
			},
		})
	}
	step = geom.Pt(steps[0], steps[1])
	// The count is coded as the place of the last copy, which tends to line up with others.
	pitch, origin := steps[axis], start[axis]
	if pitch <= 0 {
		pitch, origin = 1, 0
	}
	end := m.Value(origin+(n-1)*pitch, &coder.Query{
		Field: extentField, Origin: origin, Step: pitch, Guides: m.guides(axis, start[1-axis], along(m.size, axis)), Kind: look, Detail: move,
		Clues: []coder.Clue{
			{Context: coder.Hash(m.history[1], move, look, pitch), Base: origin},
			{Context: coder.Hash(move, look, pitch), Base: origin},
			{Context: coder.Hash(look, origin, pitch)},
			{Context: coder.Hash(m.steps[0], origin-along(m.last.at, axis), pitch, int64(axis)), Base: origin},
			{Context: coder.Hash(look, start[1-axis], pitch), Base: origin},
			{Context: coder.Hash(look, pitch), Base: origin},
			{Context: coder.Hash(look, pitch, (origin%pitch+pitch)%pitch)},
		},
	})
	m.layerMarks[axis].Add(end)
	m.cellMarks[axis].Add(end)
	n = (end-origin)/pitch + 1
	coder.Require(n > 1 && n <= maxSide, "an array has an impossible count")
	return n, step
}

func (m *model) emit(form *layout.Element, it item, folded bool) {
	shape := it.shape(m, form.Shape)
	a := it.array
	if folded {
		m.out.Add(&shape, &layout.Repetition{N: a.n, M: a.m, A: a.a, B: a.b}, it.at)
		return
	}
	e := m.out.Element(&shape, form.Rep)
	for j := range a.m {
		for i := range a.n {
			e.At = append(e.At, it.at.Add(a.a.Mul(i)).Add(a.b.Mul(j)))
		}
	}
}
