package oasisenc

import (
	"cmp"
	"iter"
	"maps"
	"slices"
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
	// A group of this many records is worth a unit of its own.
	groupRecords = 2048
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
	case r.id >= idXElement:
		return sectionVendor
	case r.rep != nil && len(r.rep.code) >= longList:
		return sectionLists
	case r.rep != nil && r.rep.shared:
		return sectionShared
	case r.id == idText:
		return sectionTexts
	case r.id > idText:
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
	p.sort()
	first := &unit{props: p.props}
	if p.units = append(p.units, first); p.cell != nil {
		first.start.enterCell()
	}
	from, to := 0, 0
	end := func() {
		if to > from {
			p.units[len(p.units)-1].records = p.records[from:to:to]
			p.units, from = append(p.units, new(unit)), to
		}
	}
	for section := range runs(p.records, sameSection) {
		if section[0].section() >= sectionShared {
			to += len(section)
			continue
		}
		for group := range runs(section, sameLayer) {
			if len(group) < groupRecords {
				if to += len(group); to-from >= 4*groupRecords {
					end()
				}
				continue
			}
			end()
			start, n := to, (len(group)-1)/unitRecords+1
			for i := 1; i <= n; i++ {
				to = start + len(group)*i/n
				end()
			}
		}
	}
	end()
}

// sort works on runs of records with one figure, since there are far fewer of those.
func (p *piece) sort() {
	groups := slices.Collect(runs(p.records, func(a, b *record) bool { return a.figure == b.figure && a.rep == b.rep }))
	for i, code := range slices.Sorted(maps.Keys(p.reps)) {
		p.reps[code].rank, p.reps[code].texture = int32(i+1), texture(code)
	}
	markShared(groups, len(p.records) >= groupRecords)
	slices.SortStableFunc(groups, func(a, b []record) int {
		if a[0].id >= idXElement && b[0].id >= idXElement {
			return 0
		}
		return a[0].compareForm(b[0].figure)
	})
	var form int32
	for i, g := range groups {
		if last := groups[max(i-1, 0)][0].figure; g[0].compareForm(last) != 0 {
			form++
		}
		g[0].form = form
	}
	slices.SortStableFunc(groups, func(a, b []record) int {
		s := a[0].section()
		if order := cmp.Compare(s, b[0].section()); order != 0 || s == sectionVendor {
			return order
		}
		return a[0].layer.Compare(b[0].layer)
	})
	sorted := make([]record, 0, len(p.records))
	var shape, rank int32
	for i, g := range groups {
		if last := &groups[max(i-1, 0)][0]; g[0].form != last.form || g[0].layer != last.layer {
			shape++
			if g[0].layer != last.layer {
				rank++
			}
		}
		for _, r := range g {
			r.form, r.shape, r.rank = g[0].form, shape, rank
			sorted = append(sorted, r)
		}
	}
	p.records = sorted
	label(sorted)
}

// markShared finds the repetitions that are worth keeping their records together
// for, so that all but the first can say "as before". Layers part only in a large piece.
func markShared(groups [][]record, large bool) {
	const leastSize = 7
	first := map[*repetition]*figure{}
	for _, g := range groups {
		r := &g[0]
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
