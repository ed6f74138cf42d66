package encode

import (
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/oasis/deflate"
)

// A planner chooses the order and spelling of records by their deflated size.
// It plans one section at a time: each candidate is spelt out and estimated.
type planner struct {
	effort int
	raw    bool // the file has no CBLOCKs

	before  state // ahead of the section
	strings freshStrings
	speller encoder
	trial   []record
	best    []record
	bits    int // of best
	bytes   int // of best, raw
	block   int // for the fresh strings of best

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
		p.before, p.block = e.state, 1
		p.strings.first, p.strings.block = u.firstString+len(u.strings), 1
		if section[0].section() != sectionVendor {
			p.plan(section)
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

// plan sorts and spells one section.
func (p *planner) plan(records []record) {
	p.bits = math.MaxInt
	if p.effort == 1 && records[0].section() >= sectionShared && repetitionBytes(records) > 4*bulky {
		p.arrange(records, textures, 0) // It nearly always wins, and judging costs more than deflating.
		p.restyle(asCurve | asTrapezoid)
		p.setMode(true)
		copy(records, p.trial)
		return
	}
	p.arrange(records, shapeRows, 0)
	p.setMode(true)
	outlined := slices.ContainsFunc(records, func(r record) bool { return r.points != nil })
	switch {
	case outlined:
		p.chooseStyle()
	case p.effort == 1 && len(records) > bulky/8 && records[0].section() < sectionNamed:
		copy(records, p.trial)
		return
	default:
		p.judge()
	}
	copy(records, p.best)
	// Long point lists repeat each other in parts, so their order matters at any size.
	small := p.bytes < bulky || outlined && records[0].section() == sectionShapes && p.bytes > 64*len(records) && p.bytes < 16*bulky
	switch {
	case len(records) == 1:
		p.tryOrders(records, true, shapeRows)
	case p.effort == 1 && small:
		p.tryOrders(records, true, shapeRows, layerRows)
	case p.effort == 3 || small:
		p.searchAll(records)
	case records[0].section() >= sectionShared:
		p.tryOrders(records, false, sharedRepetitions)
	case p.effort == 2:
		p.tryOrders(records, false, shapeColumns, layerRows, sharedRepetitions)
	}
	if records[0].section() >= sectionShared && len(records) > 2 {
		p.tryOrders(records, false, []order{textures, layerTextures}[:min(p.effort, 2)]...)
	}
	if p.effort > 1 && !p.raw {
		p.tryClusters(records)
	}
	if slices.ContainsFunc(records, func(r record) bool { return r.label > 0 }) && len(records) > 2 {
		p.tryNames(records)
	}
	for pass := 1; outlined && pass < p.effort; pass++ {
		p.chooseOutlines()
	}
	copy(records, p.best)
}

// size spells records, and estimates the bits that they take in the file.
func (p *planner) size(records []record) int {
	e := &p.speller
	e.state, e.buf = p.before, e.buf[:0]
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
	p.bits, p.bytes, p.block = bits, len(p.speller.buf), p.strings.block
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
	p.sorted[slot] = o.keys(p.sorted[slot][:0], records)
	p.trial = p.trial[:0]
	for _, k := range p.sorted[slot] {
		p.trial = append(p.trial, records[k.index])
	}
}

func repetitionBytes(records []record) (n int) {
	for _, r := range records {
		if r.rep != nil {
			n += len(r.rep.code)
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
		if !relative && p.effort < 3 && len(records) > 256 && p.best[0].relative {
			break
		}
		p.tour.chain(p.sorted[:], relative)
		if judge(); len(records) <= maxImproved {
			p.tour.improve(p.sorted[:])
			judge()
		}
	}
}

// tryClusters regroups the best order by the statistics of its repetitions.
func (p *planner) tryClusters(records []record) {
	copy(records, p.best)
	if p.sorted[0] = clusterKeys(p.sorted[0][:0], records); len(p.sorted[0]) > 0 {
		for i, k := range p.sorted[0] {
			p.trial[i] = records[k.index]
		}
		p.judgeModes(false)
	}
}

// tryNames weighs cheap positions against cheap strings: either may be the sorted one.
func (p *planner) tryNames(records []record) {
	p.tryOrders(records, p.effort > 1, names)
	if p.effort > 1 {
		p.tryOrders(records, false, shapeNames)
		for _, o := range [...]order{shapeRows, rows} {
			p.arrange(records, o, 0)
			for _, p.strings.block = range [...]int{oneByteNumbers, math.MaxInt32} {
				p.judgeModes(false)
			}
		}
	}
	p.strings.block = p.block
}
