package encode

import (
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/oasis/deflate"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A planner chooses the order and spelling of records by their deflated size.
// It plans one section at a time: each candidate is spelt out and estimated.
type planner struct {
	effort layout.Effort
	raw    bool // the file has no CBLOCKs

	before  state // ahead of the section
	strings freshStrings
	speller encoder
	trial   []record
	best    []record
	bits    int // of best
	bytes   int // of best, raw
	block   int // for the fresh strings of best

	sorter   keySorter
	sorted   [tourOrders][]sortKey
	tour     tour
	model    *deflate.Model
	outlines map[int32]*outline // by form
}

// encode plans a unit and spells it.
func (p *planner) encode(u *unit) {
	e := encoder{state: u.start}
	e.properties(u.props)
	for section := range runs(u.records, sameSection) {
		p.before = e.state
		p.block = 1
		p.bits = math.MaxInt
		p.strings.first = u.firstString + len(u.strings)
		p.strings.block = 1
		switch {
		case section[0].section() == sectionVendor:
		case u.searched.covers(section):
			p.search(section)
		default:
			p.shortlist(section)
		}
		p.strings.block = p.block
		u.strings = append(u.strings, p.strings.number(section)...)
		u.spell(&e, section)
	}
	u.endBlock(&e, ifSmaller)
}

// Sizes of sections, in raw bytes.
const (
	// Below likelyRaw a cell may stay out of a CBLOCK, and above likelyDeflated it may go in one.
	likelyRaw      = 400
	likelyDeflated = 120
	// Above bulky, the default effort tries only the candidates that tend to win.
	bulky = 48 << 10
)

// search sorts and spells a section by trying all that the effort allows.
func (p *planner) search(records []record) {
	p.arrange(records, shapeRows, 0)
	p.setMode(true)
	outlined := hasOutlines(records)
	if outlined {
		p.chooseStyle()
	} else {
		p.judge()
	}
	copy(records, p.best)
	// Long point lists repeat each other in parts, so their order matters at any size.
	small := p.bytes < bulky || outlined && records[0].section() == sectionShapes && p.bytes > 64*len(records) && p.bytes < 16*bulky
	switch {
	case len(records) == 1:
		p.tryOrders(records, true, shapeRows)
	case p.effort == layout.Fast:
		p.tryOrders(records, true, shapeRows, layerRows, sharedRepetitions)
	case p.effort == layout.Smallest || small:
		p.searchAll(records)
	case records[0].section() >= sectionShared:
		p.tryOrders(records, false, sharedRepetitions)
	default:
		p.tryOrders(records, false, shapeColumns, layerRows, formRows, sharedRepetitions)
	}
	if len(records) > 2 && repetitionBytes(records) > 0 {
		p.tryOrders(records, false, textures)
		if p.effort > layout.Fast {
			p.tryOrders(records, false, layerTextures)
		}
	}
	p.tryClusters(records)
	if len(records) > 2 && hasLabels(records) {
		p.tryNames(records)
	}
	for pass := layout.Fast; outlined && pass < p.effort; pass++ {
		p.chooseOutlines()
	}
	copy(records, p.best)
}

func hasOutlines(records []record) bool {
	return slices.ContainsFunc(records, func(r record) bool { return r.points != nil })
}

func hasLabels(records []record) bool {
	return slices.ContainsFunc(records, func(r record) bool { return r.label > 0 })
}

// size spells records, and estimates the bits that they take in the file.
func (p *planner) size(records []record) int {
	e := &p.speller
	e.state = p.before
	e.buf = e.buf[:0]
	table := p.strings.spell(records)
	for i := range records {
		e.record(&records[i])
	}
	if p.raw {
		return 8 * (len(e.buf) + len(table))
	}
	// The raw size breaks ties.
	return deflate.Estimate(e.buf) + deflate.Estimate(table) + len(e.buf)/16
}

// judge keeps p.trial if it is the best so far, and reports that.
func (p *planner) judge() bool {
	bits := p.size(p.trial)
	if bits >= p.bits {
		return false
	}
	p.bits = bits
	p.bytes = len(p.speller.buf)
	p.block = p.strings.block
	p.best = append(p.best[:0], p.trial...)
	return true
}

func (p *planner) setMode(relative bool) {
	for i := range p.trial {
		p.trial[i].relative = relative
	}
}

// arrange sets p.trial to the records in an order, whose keys stay in p.sorted[slot].
func (p *planner) arrange(records []record, o, slot order) {
	keys := slices.Grow(p.sorted[slot][:0], len(records))
	for i := range records {
		keys = append(keys, sortKey{fields: o.fields(&records[i]), index: int32(i)})
	}
	p.sorted[slot] = keys
	p.arrangeBy(records, keys)
}

func (p *planner) arrangeBy(records []record, keys []sortKey) {
	p.sorter.sort(keys)
	p.trial = slices.Grow(p.trial[:0], len(records))
	for i := range keys {
		p.trial = append(p.trial, records[keys[i].index])
	}
}

func repetitionBytes(records []record) (n int) {
	for i := range records {
		if rep := records[i].rep; rep != nil {
			n += len(rep.code)
		}
	}
	return n
}

// judgeModes judges p.trial with relative coordinates, and with absolute ones if asked.
func (p *planner) judgeModes(absolute bool) {
	if absolute {
		p.setMode(false)
		p.judge()
	}
	p.setMode(true)
	p.judge()
}

func (p *planner) tryOrders(records []record, absolute bool, orders ...order) {
	for _, o := range orders {
		p.arrange(records, o, 0)
		p.judgeModes(absolute)
	}
}

// searchAll tries every sorted order, and the tours that those lead to.
func (p *planner) searchAll(records []record) {
	for o := range tourOrders {
		p.arrange(records, o, o)
		same := func(keys []sortKey) bool {
			return slices.EqualFunc(keys, p.sorted[o], func(a, b sortKey) bool { return a.index == b.index })
		}
		if !slices.ContainsFunc(p.sorted[:o], same) {
			p.judgeModes(true)
		}
	}
	if records[0].section() == sectionNamed && len(records) > fewRecords && p.effort < layout.Smallest {
		return // A tour does not price their names.
	}
	if len(records) > 2 && (p.raw || p.bytes < likelyRaw) {
		p.tryTours(records, true)
	}
	if len(records) > 2 && !p.raw && p.bytes > likelyDeflated {
		p.tryTours(records, false)
	}
}

// maxImproved bounds the records of a tour that is improved, as each move takes linear time.
const maxImproved = 4096

func (p *planner) tryTours(records []record, raw bool) {
	p.tour.load(records, raw)
	for _, relative := range [...]bool{true, false} {
		judge := func() {
			for k, i := range p.tour.path {
				p.trial[k] = records[i]
			}
			p.setMode(relative)
			p.judge()
		}
		// Absolute coordinates win only in small cells.
		if !relative && p.effort < layout.Smallest && len(records) > 256 && p.best[0].relative {
			break
		}
		p.tour.chain(p.sorted[:], relative)
		judge()
		if len(records) <= maxImproved {
			p.tour.improve(p.sorted[:])
			judge()
		}
	}
}

// tryClusters regroups the best order by the statistics of its repetitions.
func (p *planner) tryClusters(records []record) {
	if p.effort == layout.Fast || p.raw {
		return
	}
	copy(records, p.best)
	p.sorted[0] = clusterKeys(p.sorted[0][:0], records)
	if len(p.sorted[0]) == 0 {
		return
	}
	p.arrangeBy(records, p.sorted[0])
	if p.bits == math.MaxInt { // It nearly always wins, and no rival has been judged.
		copy(p.best, p.trial)
		return
	}
	p.judgeModes(false)
}

// tryNames weighs cheap positions against cheap strings: either may be the sorted one.
func (p *planner) tryNames(records []record) {
	p.tryOrders(records, p.effort > layout.Fast, names)
	if p.effort > layout.Fast {
		p.tryOrders(records, false, shapeNames)
		for _, o := range [...]order{shapeRows, rows} {
			p.arrange(records, o, 0)
			for _, p.strings.block = range [...]int{oneByteNumbers, allStrings} {
				p.judgeModes(false)
			}
		}
	}
	p.strings.block = p.block
}
