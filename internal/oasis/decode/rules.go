package decode

import (
	"cmp"
	"fmt"

	"github.com/oasispipe/oasispipe/internal/oasis/spec"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A numbering is a set of the ways in which a table's records get their numbers.
type numbering uint8

const (
	implicitly numbering = 1 << iota
	explicitly
	bothWays = implicitly | explicitly
)

// tableRules has what the second pass needs to check the rules of name records.
type tableRules struct {
	style [tableCount]numbering
	// The rest serves checks alone.
	numbers  [propStrings]map[string]uint64
	implicit [tableCount]uint64
	// The records since the last of another kind are a run of this table.
	run     table
	inRun   bool
	inPlace bool // the run starts where a strict table must
	// after is the offset of the last record other than PAD and CBLOCK.
	after int64
	// padding is the offset of the first PAD or CBLOCK since that record, or 0.
	padding int64
	found   [tableCount]bool
}

func (t *tableRules) pad(offset int64) {
	if t.padding == 0 {
		t.padding = offset
	}
}

func (f *frame) isStrict(t table) bool { return f.tables[t].strict && f.tables[t].offset != 0 }

func (p *parser) checkInline(t table) {
	if p.log.Checking() && p.err == nil && p.index.isStrict(t) {
		p.log.Note(fmt.Sprintf("a string is inline, though the %s table is strict", tables[t].name))
	}
}

// checkName holds the current name record to the rules of numbering.
func (r *Reader) checkName() {
	n, rules := &r.name, &r.rules
	if r.log.Checking() {
		r.checkRun()
	}
	if n.table == layerNames {
		return
	}
	kind := tables[n.table].name
	number, style := n.number, explicitly
	if !n.numbered {
		number, style = rules.implicit[n.table], implicitly
		rules.implicit[n.table]++
	}
	if before := rules.style[n.table]; before|style == bothWays {
		if before != bothWays {
			r.fault("%s records have both implicit and explicit numbers", kind)
		}
	} else if first := r.index.strings[n.table].explicit[number]; n.numbered && first != n.text {
		r.fault("%s number %d stands for both %.80q and %.80q", kind, number, first, n.text)
	}
	rules.style[n.table] |= style
	if !r.log.Checking() || n.table >= propStrings {
		return
	}
	if rules.numbers[n.table] == nil {
		rules.numbers[n.table] = map[string]uint64{}
	}
	if other, known := rules.numbers[n.table][n.text]; known && other != number {
		r.log.Note(fmt.Sprintf("%s %.80q has both the numbers %d and %d", kind, n.text, other, number))
	}
	rules.numbers[n.table][n.text] = number
}

// checkRun checks that the current name record is in its table, if that is strict.
func (r *Reader) checkRun() {
	t, rules := r.name.table, &r.rules
	strict := r.index.isStrict(t)
	if !rules.inRun || rules.run != t {
		start := r.index.tables[t].offset
		rules.run, rules.inRun = t, true
		// Records in one CBLOCK share its offset, so a table must be the first in it.
		first := uint64(cmp.Or(rules.padding, r.offset))
		rules.inPlace = uint64(rules.after) < start && first <= start && start <= uint64(r.offset)
		rules.found[t] = true
	}
	if strict && !rules.inPlace {
		r.log.Note(fmt.Sprintf("a %s record lies outside its strict table, which is to start at byte %d", tables[t].name, r.index.tables[t].offset))
	}
}

// checkCellName checks the standard properties on the CELLNAME of a cell that
// starts at offset, or is external if that is 0.
func (r *Reader) checkCellName(props []layout.Property, offset int64) {
	counts := map[string]int{}
	for _, p := range props {
		counts[p.Name]++
		if counts[p.Name] == 2 && (p.Name == spec.OffsetProperty || p.Name == boxProperty) {
			r.log.Note(fmt.Sprintf("a CELLNAME has two %s properties", p.Name))
		}
		if p.Name != spec.OffsetProperty || !r.index.whole {
			continue
		}
		if len(p.Values) != 1 || p.Values[0] != (layout.Value{Kind: layout.Uint, Uint: uint64(offset)}) {
			r.log.Note(fmt.Sprintf("%s is not %d, the offset of the cell", spec.OffsetProperty, offset))
		}
	}
}

// checkTables checks at the end that the offsets of the tables lead to tables.
func (r *Reader) checkTables() {
	for t := range tableCount {
		offset := r.index.tables[t].offset
		if offset >= uint64(r.size) {
			r.log.Note(fmt.Sprintf("the offset %d of the %s table lies beyond the file", offset, tables[t].name))
		} else if r.index.isStrict(t) && !r.rules.found[t] {
			r.log.Note(fmt.Sprintf("the strict %s table is to start at byte %d, but has no record", tables[t].name, offset))
		}
	}
}
