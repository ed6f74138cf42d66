package encode

import (
	"cmp"
	"iter"
	"maps"
	"slices"

	"github.com/oasispipe/oasispipe/internal/oasis/spec"
)

// A unit is records of one cell that are ordered and spelt together.
type unit struct {
	start   state
	props   []property // of the file
	records []record
	blocks  []block
	// strings are the fresh ones of its records, numbered from firstString.
	strings     []*name
	firstString int
}

const (
	// A layer of this many records is worth a unit of its own.
	layerRecords = 2048
	unitRecords  = 1 << 15
	// longList is the size from which a repetition outweighs the rest of its record.
	longList = 64
)

// The sections of a cell, in their order.
const (
	sectionShapes = iota
	sectionTexts
	sectionPlacements
	sectionNamed  // placements with properties
	sectionShared // records whose repetition those of another section or unit have too
	sectionLists
	sectionVendor // in their first order, which may mean something to the vendor
)

func (r *record) section() int {
	switch {
	case r.id >= spec.XElement:
		return sectionVendor
	case r.rep != nil && len(r.rep.code) >= longList:
		return sectionLists
	case r.rep != nil && r.rep.shared:
		return sectionShared
	case r.id == spec.Text:
		return sectionTexts
	case r.id > spec.Text:
		return sectionShapes
	case r.props != nil:
		return sectionNamed
	}
	return sectionPlacements
}

// runs yields the longest runs of records for which same holds with the first.
func runs(records []record, same func(a, b *record) bool) iter.Seq[[]record] {
	return func(yield func([]record) bool) {
		for len(records) > 0 {
			n := 1
			for n < len(records) && same(&records[0], &records[n]) {
				n++
			}
			if !yield(records[:n:n]) {
				return
			}
			records = records[n:]
		}
	}
}

func sameSection(a, b *record) bool { return a.section() == b.section() }
func sameLayer(a, b *record) bool   { return a.layer == b.layer }

// cut sorts the piece by section, layer and form, and cuts it into units.
func (p *piece) cut() {
	records := p.sort()
	first := &unit{props: p.props}
	if p.units = append(p.units, first); p.cell != nil {
		first.start.enterCell()
	}
	from, to := 0, 0
	end := func() {
		if to > from {
			p.units[len(p.units)-1].records = records[from:to:to]
			p.units, from = append(p.units, new(unit)), to
		}
	}
	for section := range runs(records, sameSection) {
		if section[0].section() >= sectionShared {
			to += len(section)
			continue
		}
		for layer := range runs(section, sameLayer) {
			if len(layer) < layerRecords {
				if to += len(layer); to-from >= 4*layerRecords {
					end()
				}
				continue
			}
			end()
			start, n := to, (len(layer)-1)/unitRecords+1
			for i := 1; i <= n; i++ {
				to = start + len(layer)*i/n
				end()
			}
		}
	}
	end()
}

// sort empties the piece, and returns its records by section, layer and form.
func (p *piece) sort() []record {
	groups, count := make([]*group, len(p.groups)), 0
	for i := range groups {
		groups[i], count = &p.groups[i], count+len(p.groups[i].positions)
	}
	for i, code := range slices.Sorted(maps.Keys(p.reps)) {
		p.reps[code].rank, p.reps[code].texture = int32(i+1), texture(code)
	}
	p.groups, p.reps = nil, nil
	markShared(groups, count >= layerRecords)
	slices.SortStableFunc(groups, func(a, b *group) int {
		if a.id >= spec.XElement && b.id >= spec.XElement {
			return 0
		}
		return a.compareForm(b.figure)
	})
	for i := 1; i < len(groups); i++ {
		if groups[i].form = groups[i-1].form; groups[i].compareForm(groups[i-1].figure) != 0 {
			groups[i].form++
		}
	}
	slices.SortStableFunc(groups, func(a, b *group) int {
		if order := cmp.Compare(a.section(), b.section()); order != 0 || a.section() == sectionVendor {
			return order
		}
		return a.layer.Compare(b.layer)
	})
	records := make([]record, 0, count)
	for i, g := range groups {
		last := groups[max(i-1, 0)]
		if g.shape, g.rank = last.shape, last.rank; g.layer != last.layer {
			g.shape, g.rank = g.shape+1, g.rank+1
		} else if g.form != last.form {
			g.shape++
		}
		for _, at := range g.positions {
			records = append(records, g.record)
			records[len(records)-1].at = at.Add(g.at)
		}
	}
	label(records)
	return records
}

// markShared finds the repetitions that are worth keeping their records together
// for, so that all but the first can say "as before". Layers part only in a large piece.
func markShared(groups []*group, large bool) {
	const leastSize = 7
	first := map[*repetition]*figure{}
	for _, r := range groups {
		if r.rep == nil || len(r.rep.code) < leastSize {
			continue
		}
		if f := first[r.rep]; f == nil {
			first[r.rep] = r.figure
		} else if f.class() != r.class() || large && f.layer != r.layer && len(r.rep.code) >= 2*leastSize {
			r.rep.shared = true
		}
	}
}

// spell appends planned records to the unit's blocks.
func (u *unit) spell(e *encoder, records []record) {
	for i := range records {
		long := len(records[i].data) >= longString
		if long || len(e.buf) >= blockSize {
			u.endBlock(e, ifSmaller)
		}
		if e.record(&records[i]); long {
			u.endBlock(e, never)
		}
	}
}

func (u *unit) endBlock(e *encoder, mode blockMode) {
	u.blocks, e.buf = append(u.blocks, block{e.buf, mode}), nil
}
