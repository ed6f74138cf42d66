package encode

import (
	"cmp"
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/internal/oasis/spec"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// freshStrings numbers the property strings that only one record uses, such as
// instance names, once the order of the records is known.
//
// Numbers that follow the records cost almost nothing but their lowest byte. That
// byte costs as much in any order, so each block of strings that differ only in
// it can be sorted for free, and sorted strings deflate better. Sorting them all
// makes the table cheapest, at the price of the numbers' other bytes.
type freshStrings struct {
	first int // the next free number
	block int // strings are sorted within aligned blocks of this many numbers
	names []*name
	table []byte
}

// appendFresh appends the strings of r that are left to its unit.
func (r *record) appendFresh(names []*name) []*name {
	for i := range r.props {
		for _, run := range r.props[i].values {
			if run.text != nil && run.text.fresh {
				names = append(names, run.text)
			}
		}
	}
	return names
}

// label ranks the fresh strings of records, and the records by their first
// string, so that sorting by them is quick.
func label(records []record) {
	type use struct {
		*name
		first *record // that starts with it, or nil
	}
	var uses []use
	for i := range records {
		r := &records[i]
		first := r
		for p := range r.props {
			for _, run := range r.props[p].values {
				if run.text != nil && (run.text.fresh || first != nil) {
					uses = append(uses, use{run.text, first})
					first = nil
				}
			}
		}
	}
	slices.SortFunc(uses, func(a, b use) int { return compareNames(a.name, b.name) })
	var rank int32
	for i, u := range uses {
		if i == 0 || u.name != uses[i-1].name {
			rank++
		}
		if u.fresh {
			u.label = rank
		}
		if u.first != nil {
			u.first.label = rank
		}
	}
}

// family tells instance names of different origin apart by how they start. It
// serves a placement as its layer, so that each large family gets its own plan.
func family(props []layout.Property) (key layout.Layer) {
	if len(props) == 0 || len(props[0].Values) == 0 {
		return key
	}
	text := props[0].Values[len(props[0].Values)-1].Text
	text = text[:min(len(text), 3)]
	if digit := strings.IndexAny(text, "0123456789"); digit >= 0 {
		text = text[:digit]
	}
	for _, c := range []byte(text) {
		key.Number = key.Number<<8 | uint64(c)
	}
	return key
}

// number numbers the fresh strings of records, and returns them in that order.
func (f *freshStrings) number(records []record) []*name {
	f.names = f.names[:0]
	for i := range records {
		f.names = records[i].appendFresh(f.names)
	}
	for i := 0; i < len(f.names) && f.block > 1; {
		end := min(f.block-(f.first+i)%f.block, len(f.names)-i) + i
		slices.SortFunc(f.names[i:end], func(a, b *name) int { return cmp.Compare(a.label, b.label) })
		i = end
	}
	for i, n := range f.names {
		n.number = f.first + i
	}
	return f.names
}

// spell numbers the fresh strings of records, and returns their part of the table.
func (f *freshStrings) spell(records []record) []byte {
	f.table = f.table[:0]
	for _, n := range f.number(records) {
		f.table = appendString(append(f.table, spec.PropString), n.text)
	}
	return f.table
}
