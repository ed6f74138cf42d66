package spelling

import (
	"math/bits"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/content"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/rank"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	groupField = coder.ExactFields + iota
	sortingField
	stepField
	templateField
	startField
	literalField
	patchField
)

const templateDictionary = 10

// The choices before each element. Those from firstGroup on name its group.
const (
	sameGroup = iota
	literal
	end
	firstGroup
)

// bytesPerUnit is how many bytes that a decoder spells count as one thing in Spend.
const bytesPerUnit = 32

// An entry is an element of the file: a copy of a group, or literal records.
type entry struct {
	group, index int32
	start        int32
	// template is a number in the encoder's list of templates and literals.
	template int32
}

type model struct {
	*coder.Coder
	elements content.Elements
	groups   []*group

	// Only an encoder has these.
	templates []string
	sequences [][]int32
	places    [][]int32

	out, scratch []byte
	// fits is the hash of what the last template had to fit, and rule the last rule for a first vertex.
	fits int64
	rule int
	// The last group, choices, template and start, and the last copy with its name.
	group                    int
	choices, template, start int64
	lastTemplate             string
	last                     copyOf
	name                     string
}

// Code codes whole records, given the Content that they have.
func Code(c *coder.Coder, records []byte, elements content.Elements) []byte {
	m := &model{Coder: c, elements: elements, group: -1}
	c.Spend(content.Copies(elements))
	var groupOf []int
	m.groups, groupOf = groupsOf(elements)
	entries := m.list(records, groupOf)
	for i := 0; ; i++ {
		e := coder.At(entries, i)
		switch m.codeChoice(e, i == len(entries)) {
		case end:
			if c.Decoding {
				return m.out
			}
			return records
		case literal:
			kept := m.codeTemplate(e, literalField, 0)
			m.write([]byte(kept))
		default:
			m.codeCopy(e)
		}
	}
}

// list finds each element of the records in the content.
func (m *model) list(records []byte, groupOf []int) []entry {
	// Equal copies lie side by side, and are taken in turn.
	taken := make([][]int32, len(m.elements))
	firstIndex := make([]int32, len(m.elements))
	counts := make([]int32, len(m.groups))
	var classes content.Builder
	classOf := map[*layout.Element]int{}
	for class := 0; class < len(m.elements) && len(records) > 0; class++ {
		e := m.elements[class]
		classOf[classes.Element(&e.Shape, e.Rep)] = class
		taken[class] = make([]int32, len(e.At))
		firstIndex[class] = counts[groupOf[class]]
		counts[groupOf[class]] += int32(len(e.At))
	}
	m.sequences = make([][]int32, len(m.groups))
	m.places = make([][]int32, len(m.groups))
	numbers := map[string]int32{}
	var entries []entry
	var p parser
	for len(records) > 0 {
		template := cutElement(records)
		records = records[len(template):]
		e := entry{group: -1}
		if p.parse(template) {
			class := classOf[classes.Element(&p.shape, p.rep)]
			i, _ := slices.BinarySearchFunc(m.elements[class].At, p.at, geom.Point.Compare)
			e = entry{group: int32(groupOf[class]), index: firstIndex[class] + int32(i) + taken[class][i], start: int32(p.start)}
			taken[class][i]++
			m.sequences[e.group] = append(m.sequences[e.group], e.index)
			template = p.template
		}
		var known bool
		e.template, known = numbers[string(template)]
		if !known {
			e.template = int32(len(m.templates))
			m.templates = append(m.templates, string(template))
			numbers[string(template)] = e.template
		}
		entries = append(entries, e)
	}
	return entries
}

// codeChoice codes what comes next, and moves on to its group.
func (m *model) codeChoice(e entry, ends bool) int {
	choice := firstGroup
	switch {
	case ends:
		choice = end
	case e.group < 0:
		choice = literal
	case int(e.group) == m.group:
		choice = sameGroup
	}
	exhausted := m.group < 0 || m.groups[m.group].left == 0
	if !exhausted && m.choices&0xff == 0 && m.Plain(choice == sameGroup, int64(groupField)) {
		return sameGroup
	}
	state := int64(coder.Int(exhausted))
	layer := int64(0)
	if m.group >= 0 {
		layer = m.kind(m.groups[m.group].copies[0])
	}
	choice = m.Below(choice, firstGroup+1, groupField, coder.Hash(state, m.choices&15), coder.Hash(state, layer), coder.Hash(state, m.template), coder.Hash(state, layer, m.choices&0xff))
	m.choices = m.choices<<2 | int64(choice)
	if choice == firstGroup {
		m.group = m.codeGroup(int(e.group), layer)
	}
	coder.Require(choice == literal || choice == end || m.group >= 0, "no group has been chosen")
	return choice
}

// maxAsked is how many groups are asked after one by one, before a number names the group.
const maxAsked = 32

// codeGroup asks for each group that has copies left whether it is the next. Its
// kind and layer are the context, since a tool writes those in one order.
func (m *model) codeGroup(next int, from int64) int {
	for i := 1; i <= min(len(m.groups), maxAsked); i++ {
		number := (m.group + i) % len(m.groups)
		g := m.groups[number]
		if number == m.group || g.sorted != nil && g.left == 0 {
			continue
		}
		to := m.kind(g.copies[0])
		if m.Flag(number == next, groupField, 0, coder.Hash(from, to), coder.Hash(m.template, to, m.choices&0xff), to, int64(coder.Int(g.sorted == nil))) {
			return number
		}
	}
	return m.Below(next, len(m.groups), groupField, from, 0)
}

func (m *model) kind(c copyOf) int64 {
	e := m.elements[c.class]
	kind := e.Kind
	if kind == layout.Polygon {
		kind = layout.Rect
	}
	return coder.Hash(int64(kind), int64(e.Layer.Number), int64(e.Layer.Type))
}

func (m *model) open(number int) {
	g := m.groups[number]
	by := byShape
	if len(g.copies) > 1 {
		if !m.Decoding {
			by = g.bestSorting(m.sequences[number], m.elements)
		}
		size := int64(min(bits.Len(uint(len(g.copies))), 5))
		by = sorting(m.Below(int(by), int(sortingCount), sortingField, m.kind(g.copies[0]), size))
	}
	g.sorted = g.sort(by, m.elements)
	g.unused = rank.Full(len(g.copies))
	g.left = len(g.copies)
	g.steps[0] = int64(by) << 40
	if !m.Decoding {
		m.places[number] = places(g.sorted)
	}
}

// codeStep codes which copy of the group comes next, by its rank among the unused ones.
func (m *model) codeStep(e entry) copyOf {
	g := m.groups[m.group]
	if g.sorted == nil {
		m.open(m.group)
	}
	coder.Require(g.left > 0, "a group has no copy left")
	here := g.unused.Below(g.cursor)
	target := 0
	if g.left > 1 {
		if !m.Decoding {
			target = g.unused.Below(int(m.places[m.group][e.index]))
		}
		ahead := m.describe(g, here)
		behind := m.describe(g, here-1)
		size := func(step int64) int64 { return int64(bits.Len64(intmath.Magnitude(step))) }
		kind := m.kind(g.copies[0])
		room := coder.Hash(min(here, 8), min(g.left-here, 8))
		step := m.Signed(int64(target-here), stepField,
			coder.Hash(kind, ahead, behind), coder.Hash(g.steps[0], g.steps[1]), coder.Hash(kind, size(g.steps[0]), size(g.steps[1]), size(g.steps[2])),
			coder.Hash(room, size(int64(g.left))), coder.Hash(ahead&15, behind&15, m.describe(g, here+1)&15, m.describe(g, here-2)&15, size(g.steps[0])),
			coder.Hash(g.steps[:]...), coder.Hash(kind, ahead, g.steps[0]))
		coder.Require(step >= int64(-here) && step < int64(g.left-here), "a step leads out of its group")
		target = here + int(step)
		g.steps = [3]int64{step, g.steps[0], g.steps[1]}
	}
	g.cursor = g.unused.Nth(target)
	g.unused.Remove(g.cursor)
	g.left--
	return g.copies[g.sorted[g.cursor]]
}

// describe says how the unused copy of a rank stands to the last one.
func (m *model) describe(g *group, rank int) int64 {
	if rank < 0 || rank >= g.left {
		return -1
	}
	c := g.copies[g.sorted[g.unused.Nth(rank)]]
	e, last := m.elements[c.class], m.elements[m.last.class]
	offset := c.at.Sub(m.last.at)
	distance := bits.Len64(intmath.Magnitude(offset.X) + intmath.Magnitude(offset.Y))
	joins := len(e.Points) > 0 && len(last.Points) > 0 &&
		(offset == geom.Point{} || offset == last.Points[len(last.Points)-1] || offset.Add(e.Points[len(e.Points)-1]) == geom.Point{})
	named := m.name != "" && content.LastString(e.Props) == m.name
	return int64(distance/2<<5 | coder.Int(offset.X == 0)<<4 | coder.Int(offset.Y == 0)<<3 | coder.Int(c.class == m.last.class)<<2 | coder.Int(joins)<<1 | coder.Int(named))
}

func (m *model) codeTemplate(e entry, f coder.Field, fits int64) string {
	query := coder.Query{Field: f, Clues: []coder.Clue{{Context: coder.Hash(fits, m.template)}, {Context: fits}}}
	var template string
	template, m.template = m.Entry(coder.At(m.templates, int(e.template)), m.Dictionary(templateDictionary), &query, func(s string) string {
		return m.Text(s, m.lastTemplate, templateDictionary)
	})
	m.lastTemplate = template
	return template
}

func (m *model) codeCopy(e entry) {
	m.last = m.codeStep(e)
	shape := m.elements[m.last.class]
	m.name = content.LastString(shape.Props)
	coder.Require(max(len(shape.Points), len(shape.Text)) <= maxRecord, "a shape does not fit a record")
	kind := m.kind(m.last)
	fits := coder.Hash(kind, int64(shape.Transform.Orient|shape.Style.Transform.Orient), int64(len(shape.Props)), int64(coder.Int(shape.Rep != nil)),
		int64(coder.Int(2*shape.Begin == shape.Width)+2*coder.Int(shape.Begin == shape.End)), coder.HashString(shape.Text))
	// Most copies are spelt like the one before.
	alike := fits == m.fits && m.Plain(coder.At(m.templates, int(e.template)) == m.lastTemplate && int64(e.start) == m.start, coder.Hash(int64(templateField), fits, int64(shape.Kind)))
	if !alike {
		m.codeTemplate(e, templateField, fits)
		m.codeStart(int(e.start), shape, kind)
	}
	m.fits = fits
	if m.Decoding {
		spelt := element{shape: shape.Shape, at: m.last.at, rep: shape.Rep, template: []byte(m.lastTemplate), start: int(m.start)}
		var ok bool
		m.scratch, ok = spelt.spell(m.scratch[:0])
		coder.Require(ok, "a template does not fit its shape")
		m.Spend(int64(len(m.scratch) / bytesPerUnit))
		m.out = append(m.out, m.scratch...)
	}
}

func (m *model) codeStart(start int, shape *layout.Element, kind int64) {
	vertices := len(shape.Points)
	switch shape.Kind {
	case layout.Rect:
		m.start = int64(m.Below(start, 8, startField, coder.Hash(kind, m.start), m.start, 0))
	case layout.Polygon:
		backwards := m.Flag(start%2 == 1, startField, 0, m.start&1, kind)
		first := m.codeFirstVertex(start/2, shape.Points, kind)
		coder.Require(first < vertices, "an outline starts at a vertex that it lacks")
		m.start = int64(2*first + coder.Int(backwards))
	default:
		m.start = 0
	}
}

// codeFirstVertex codes a vertex as the extreme one in some direction, or else by its number.
func (m *model) codeFirstVertex(first int, points []geom.Point, kind int64) int {
	var extremes [8]int
	for o := range extremes {
		for i, p := range points {
			if turn := geom.Orient(o); turn.Apply(p).Compare(turn.Apply(points[extremes[o]])) < 0 {
				extremes[o] = i
			}
		}
	}
	rule := m.rule
	if rule == len(extremes) || extremes[rule] != first {
		rule = slices.Index(append(extremes[:], first), first)
	}
	m.rule = m.Below(rule, len(extremes)+1, sortingField, coder.Hash(1, m.rule), coder.Hash(kind, int64(m.rule)))
	if m.rule < len(extremes) {
		return extremes[m.rule]
	}
	return m.Below(first, len(points), startField, coder.Hash(1, len(points)), 1)
}

func (m *model) write(records []byte) {
	m.Spend(int64(len(records)/bytesPerUnit) + 1)
	m.fits = 0
	if m.Decoding {
		m.out = append(m.out, records...)
	}
}
