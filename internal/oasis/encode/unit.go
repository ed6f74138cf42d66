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
	start    state
	props    []property // after START or CELL
	searched extent     // of the sections that get the full search
	records  []record
	blocks   []block
	// strings are the fresh ones of its records, numbered from firstString.
	strings     []*name
	firstString int
}

const (
	// A layer of this many records is worth a unit of its own.
	layerRecords = 2048
	unitRecords  = 1 << 15
	// From so many bytes, a repetition outweighs the rest of its record.
	longList        = 32
	longOutlineList = 64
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

func (r *record) section() int { return int(r.inSection) }

func (r *record) hasLongList() bool {
	if r.points != nil {
		return len(r.rep.code) >= longOutlineList
	}
	return len(r.rep.code) >= longList
}

// findSection may be called once the shared repetitions are marked.
func (r *record) findSection() uint8 {
	switch {
	case r.id >= spec.XElement:
		return sectionVendor
	case r.rep != nil && r.hasLongList():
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
func (p *piece) cut(sorter *keySorter, labelled bool) {
	records := p.sort(sorter)
	if labelled {
		label(records)
	}
	first := &unit{props: p.props}
	p.units = append(p.units, first)
	if p.cell != nil {
		first.start.enterCell()
	}
	from, to := 0, 0
	end := func() {
		if to > from {
			p.units[len(p.units)-1].records = records[from:to:to]
			p.units = append(p.units, new(unit))
			from = to
		}
	}
	for section := range runs(records, sameSection) {
		if section[0].section() >= sectionShared {
			to += len(section)
			continue
		}
		for layer := range runs(section, sameLayer) {
			if len(layer) < layerRecords {
				to += len(layer)
				if to-from >= 4*layerRecords {
					end()
				}
				continue
			}
			end()
			start := to
			n := (len(layer)-1)/unitRecords + 1
			for i := 1; i <= n; i++ {
				to = start + len(layer)*i/n
				end()
			}
		}
	}
	end()
}

// sort empties the piece, and returns its records by section, layer and form.
func (p *piece) sort(sorter *keySorter) []record {
	groups, count := p.groups, 0
	for i := range groups {
		count += len(groups[i].positions)
	}
	rankRepetitions(p.reps)
	p.groups, p.reps = nil, nil
	markShared(groups, count >= layerRecords)
	keys := numberForms(groups, sorter)
	for i := range keys {
		g := &groups[keys[i].index]
		g.inSection = g.findSection()
		keys[i].fields = keyFields{int64(g.inSection), signed(g.layer.Number), signed(g.layer.Type)}
		if g.inSection == sectionVendor {
			keys[i].fields = keyFields{sectionVendor, signed(0), signed(0), int64(keys[i].index)}
		}
	}
	sorter.sort(keys)
	records := make([]record, 0, count)
	for i, k := range keys {
		g := &groups[k.index]
		last := &groups[keys[max(i-1, 0)].index]
		g.shape, g.rank = last.shape, last.rank
		if g.layer != last.layer {
			g.rank++
		}
		if g.layer != last.layer || g.form != last.form {
			g.shape++
		}
		for _, at := range g.positions {
			records = append(records, g.record)
			records[len(records)-1].at = at.Add(g.at)
		}
	}
	return records
}

// numberForms gives groups of equal form one number, and returns their keys in that order.
func numberForms(groups []group, sorter *keySorter) []sortKey {
	keys := make([]sortKey, len(groups))
	for i := range groups {
		keys[i] = sortKey{fields: groups[i].formFields(), index: int32(i)}
	}
	sorter.sort(keys)
	byDetail := func(a, b sortKey) int { return groups[a.index].compareDetail(groups[b.index].detail) }
	var form int32
	for rest := keys; len(rest) > 0; {
		n := 1
		for n < len(rest) && rest[n].fields == rest[0].fields {
			n++
		}
		slices.SortFunc(rest[:n], func(a, b sortKey) int { return cmp.Or(byDetail(a, b), cmp.Compare(a.index, b.index)) })
		for i, k := range rest[:n] {
			if i == 0 || byDetail(rest[i-1], k) != 0 {
				form++
			}
			groups[k.index].form = form
		}
		rest = rest[n:]
	}
	return keys
}

func rankRepetitions(byCode map[string]*repetition) {
	reps := slices.SortedFunc(maps.Values(byCode), func(a, b *repetition) int { return cmp.Compare(a.code, b.code) })
	for i, rep := range reps {
		rep.rank = int32(i + 1)
		rep.texture = texture(rep.code)
	}
	slices.SortFunc(reps, func(a, b *repetition) int {
		return cmp.Or(cmp.Compare(a.texture, b.texture), cmp.Compare(a.rank, b.rank))
	})
	for i, rep := range reps {
		rep.textureRank = int32(i + 1)
	}
}

// markShared finds the repetitions that are worth keeping their records together
// for, so that all but the first can say "as before". Layers part only in a large piece.
func markShared(groups []group, large bool) {
	const leastSize = 7
	for i := range groups {
		r := &groups[i]
		if r.rep == nil || len(r.rep.code) < leastSize {
			continue
		}
		if f := r.rep.first; f == nil {
			r.rep.first = r.figure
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
		e.record(&records[i])
		if long {
			u.endBlock(e, never)
		}
	}
}

func (u *unit) endBlock(e *encoder, mode blockMode) {
	u.blocks = append(u.blocks, block{e.buf, mode})
	e.buf = nil
}
