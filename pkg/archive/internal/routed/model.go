package routed

import (
	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/content"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	headerField = coder.RoutedFields + iota
	rowField
	gapField
	masterField
	orientField
	pinField
	pinXField
	pinYField
	escapeField
	offsetField
	jumpField
	rootField
	pieceField
	templateField
	rangeField
	ruleField
	decorationField // and the next two, by level
)

// The mixers that belong to no field.
const (
	armMixers    = coder.FirstModelMixer // 6 levels, 6 arms, 8 ways in, 4 more
	stopMixers   = armMixers + 1152      // 6 levels, 2 axes, 24 more
	escapeMixers = stopMixers + 288      // 6 levels, 2 axes
	nameMixers   = escapeMixers + 12     // 16

	// mixedLevels is the number of levels with mixers of their own.
	mixedLevels = 6
)

// The keys of dictionaries, or the starts of their hashes.
const (
	masterDictionary = iota + 20
	pinDictionary
	decorationDictionary
	templateDictionary
)

// A model codes one design. A decoder's Design has only the Rest and the Technology.
type model struct {
	*coder.Coder
	*Design
	out   *content.Builder
	forms content.Forms
	// headers counts the numbers of the header, each of which is its own context.
	headers int

	*board
	masters   map[int]*master
	instances []instance
	rows      [][]instance
	// rowStarts has the index of each row's first instance.
	rowStarts []int
	terminals []terminal
	visits    []visit
	nets      []net
}

// Code encodes a design, or decodes one into out. The design's Rest has been
// coded before, and is all that a decoder's has.
func Code(c *coder.Coder, design *Design, out *content.Builder) {
	m := &model{Coder: c, Design: design, out: out, masters: map[int]*master{}}
	m.codeTechnology()
	m.board = newBoard(c, &m.Technology)
	m.codeRows()
	m.markObstacles()
	m.codePins()
	m.codeNets()
	m.codeDecorations()
	m.codeNames()
	if c.Decoding {
		m.draw()
	}
}

// length codes a distance or coordinate.
func (m *model) length(v int, f coder.Field, contexts ...int64) int {
	return within(m.Length(int64(v), f, contexts...))
}

func within[T int | int64](v T) int {
	coder.Require(v > -2*MaxCoordinate && v < 2*MaxCoordinate, "a coordinate is out of range")
	return int(v)
}

func (m *model) header(v int) int {
	m.headers++
	return within(m.Signed(int64(v), headerField, int64(m.headers), 0))
}

func (m *model) headerPoint(p point) point {
	x := m.header(p[0])
	return point{x, m.header(p[1])}
}

func (m *model) headerLayer(l layout.Layer) layout.Layer {
	number := m.header(int(l.Number))
	return layout.Layer{Number: uint64(number), Type: uint64(m.header(int(l.Type)))}
}

// maxRemainders bounds the tracks in one period.
const maxRemainders = 16

func (m *model) codeTechnology() {
	t := &m.Technology
	t.Paths = m.header(coder.Int(t.Paths)) == 1
	t.Origin = m.headerPoint(t.Origin)
	t.Pitch = m.headerPoint(t.Pitch)
	t.Squares = m.headerPoint(t.Squares)
	t.Site = m.header(t.Site)
	count := m.header(len(t.Levels))
	coder.Require(count >= 2 && count <= MaxLevels && t.Site > 0, "the layers make no stack")
	if m.Decoding {
		t.Levels = make([]Level, count)
	}
	for i := range t.Levels {
		level := &t.Levels[i]
		m.headers = 64 * (i + 1)
		level.Metal, level.Cut = m.headerLayer(level.Metal), m.headerLayer(level.Cut)
		level.Width = m.header(level.Width)
		level.CutSize = m.headerPoint(level.CutSize)
		coder.Require(min(level.Width, level.CutSize[0], level.CutSize[1]) >= 0, "a size is negative")
		for axis := range level.Tracks {
			m.headers = 64*(i+1) + 16 + 24*axis
			m.codeTracks(&level.Tracks[axis], t.Pitch[axis])
		}
	}
}

func (m *model) codeTracks(t *Tracks, pitch int) {
	count := m.header(len(t.Remainders))
	if count == 0 {
		return
	}
	t.Period = m.header(t.Period)
	coder.Require(count > 0 && count <= maxRemainders && t.Period > 0 && t.Period >= pitch/4, "the tracks are too dense")
	if m.Decoding {
		t.Remainders = make([]int, count)
	}
	for i, remainder := range t.Remainders {
		t.Remainders[i] = m.header(remainder)
	}
}
