package oasisenc

import (
	"cmp"
	"slices"
)

// A unit is records of one cell that are ordered and spelt together.
type unit struct {
	start   state
	props   []property // of the file
	records []record
	blocks  []block
	used    []*name // the strings that it numbered
}

const (
	// A group of this many records is worth a unit of its own.
	groupRecords = 2048
	unitRecords  = 1 << 16
	// longList is the size from which a repetition outweighs the rest of its record.
	longList = 32
)

// The sections of a cell, in their order.
const (
	sectionShapes = iota
	sectionTexts
	sectionPlacements
	sectionNamed // placements with properties
	sectionLists
	sectionVendor // in their first order, which may mean something to the vendor
)

func (r *record) section() int {
	switch {
	case r.id >= idXElement:
		return sectionVendor
	case r.rep != nil && len(r.rep.code) >= longList:
		return sectionLists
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
func runs(records []record, same func(a, b *record) bool) func(func([]record) bool) {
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
func (p *piece) cut(effort int) {
	p.sort(effort)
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
		if section[0].section() >= sectionLists {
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
func (p *piece) sort(effort int) {
	groups := slices.Collect(runs(p.records, func(a, b *record) bool { return a.figure == b.figure && a.rep == b.rep }))
	known := style(styles)
	if effort == 1 {
		known = 1
	}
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
		} else if g[0].points != nil {
			g[0].detail = last.detail
		}
		g[0].prepare(known)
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
	var shape int32
	for i, g := range groups {
		if last := &groups[max(i-1, 0)][0]; g[0].form != last.form || g[0].layer != last.layer {
			shape++
		}
		for _, r := range g {
			r.form, r.shape = g[0].form, shape
			sorted = append(sorted, r)
		}
	}
	p.records = sorted
}

// freshStrings counts the strings that are used once, which the unit numbers as it goes.
func (u *unit) freshStrings() int {
	n := 0
	for i := range u.records {
		for _, p := range u.records[i].props {
			for _, run := range p.values {
				if run.text != nil && run.text.number == unnumbered {
					n++
				}
			}
		}
	}
	return n
}

// spell writes the planned records into blocks.
func (u *unit) spell() {
	e := encoder{state: u.start}
	end := func(mode blockMode) {
		u.blocks, e.buf = append(u.blocks, block{e.buf, mode}), nil
	}
	e.properties(u.props)
	for i := range u.records {
		r := &u.records[i]
		long := len(r.data) >= longString
		if long || len(e.buf) >= blockSize {
			end(ifSmaller)
		}
		if e.record(r); long {
			end(never)
		}
	}
	end(ifSmaller)
	u.used = e.used
}
