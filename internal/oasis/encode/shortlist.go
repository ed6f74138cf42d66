package encode

import (
	"math"

	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A candidate is an order with relative coordinates, and the size of the blocks
// in which its fresh strings are sorted.
type candidate struct {
	order order
	block int
}

const allStrings = math.MaxInt32

// shortlists has, for each section, the few candidates that nearly always hold
// the winner of a full search. The likeliest comes first.
var shortlists = [...][]candidate{
	sectionShapes:     {{layerTextures, 1}, {widthRows, 1}, {formRows, 1}, {layerColumns, 1}},
	sectionTexts:      {{formRows, 1}, {layerRows, 1}},
	sectionPlacements: {{shapeRows, 1}, {layerTextures, 1}, {rows, 1}},
	sectionNamed:      {{rows, allStrings}, {names, 1}, {sharedRepetitions, 1}},
	sectionShared:     {{textures, 1}, {sharedRepetitions, 1}},
	sectionLists:      {{textures, 1}},
}

// shortlist sorts and spells a section in time close to that of spelling it a few times.
func (p *planner) shortlist(records []record) {
	section := records[0].section()
	candidates := shortlists[section]
	if section == sectionShapes && repetitionBytes(records) < len(records) {
		candidates = []candidate{{shapeRows, 1}, {layerRows, 1}, {shapeColumns, 1}}
	}
	drawn := p.styleBySample(records)
	if p.effort == layout.Fast || section == sectionLists {
		p.arrange(records, candidates[0].order, 0)
		p.setMode(true)
		p.best = append(p.best[:0], p.trial...)
	} else {
		for _, c := range candidates {
			p.strings.block = c.block
			p.tryOrders(records, false, c.order)
		}
		p.strings.block = p.block
	}
	if section >= sectionShared {
		p.tryClusters(records)
	}
	if drawn && p.effort > layout.Fast {
		p.bits = p.size(p.best)
		p.bytes = len(p.speller.buf)
		p.chooseOutlines()
	}
	copy(records, p.best)
}

// styleBySample gives all polygons and paths the style that is best for some of
// them. It reports whether there are so many forms that each is worth a choice of its own.
func (p *planner) styleBySample(records []record) (drawn bool) {
	if !hasOutlines(records) {
		return false
	}
	const stretches, stretchPoints = 4, 1500
	p.trial = p.trial[:0]
	for s := range stretches {
		points := 0
		for i := s * len(records) / stretches; i < (s+1)*len(records)/stretches && points < stretchPoints; i++ {
			if r := records[i]; r.points != nil {
				r.rep, r.relative = nil, true
				p.trial = append(p.trial, r)
				points += len(r.points)
			}
		}
	}
	best := p.chooseStyle()
	p.bits = math.MaxInt
	p.trial = append(p.trial[:0], records...)
	p.restyle(best)
	copy(records, p.trial)
	// With few bytes for each record, positions and repetitions outweigh the outlines.
	const worthwhile = 8
	listBytes := 0
	for _, o := range p.outlines {
		listBytes += len(o.list)
	}
	return listBytes > worthwhile*len(records) && records[0].section() == sectionShapes
}
