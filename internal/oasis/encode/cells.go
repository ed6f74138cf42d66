package encode

import (
	"iter"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/container"
	"github.com/oasispipe/oasispipe/internal/oasis/spec"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A cellTable is the table of cell names. There may be millions, so only those that
// the batch uses have a name. The rest are numbers beside the checker's strings.
type cellTable struct {
	table
	checker hierarchy.Checker
	// latest is the name that was handed out last.
	latest *name
	// references has the reference number of each cell, by the checker's number, and
	// cells has the reverse. Both have the cells of the sealed batches.
	references, cells container.List[int32]
	// offsets says by reference number where a cell starts among the cells, or is undefined.
	offsets container.List[int64]
	// props are the cells' own, and renamed has the names that the file spells otherwise.
	props   map[string][]property
	renamed map[string]string
	// plain are the properties that every CELLNAME starts with, and marked those for a pattern.
	plain, marked []property
}

const undefined = -1

func newCellTable() cellTable {
	return cellTable{
		table: table{id: spec.CellName, alphabet: spec.Visible, index: map[string]*name{}},
		props: map[string][]property{},
	}
}

// cellName returns the entry for a cell that the checker has seen, and counts a use.
func (w *Writer) cellName(text string) *name {
	t := &w.cellNames
	if t.index[text] == nil {
		if cell := int(t.checker.Number(text)); cell < t.references.Len() {
			t.index[text] = &name{text: text, number: int(*t.references.At(cell)), forbidden: !t.alphabet.Allows(text)}
		}
	}
	t.latest = w.name(&t.table, text, 1)
	return t.latest
}

// numberNew numbers the new cells of a batch, and lets its names go. It follows the
// order of definition, so that offsets and the counters of pattern cells rise
// through the table.
func (t *cellTable) numberNew(pieces []*piece) {
	names := make([]*name, 0, len(t.pending))
	defined := map[*name]bool{}
	for _, p := range pieces {
		if p.cell != nil && p.cell.number == unnumbered {
			names = append(names, p.cell)
			defined[p.cell] = true
		}
	}
	for _, n := range t.pending {
		if !defined[n] {
			names = append(names, n)
		}
	}
	t.number(names)
	for _, n := range t.entries {
		cell := t.checker.Number(n.text)
		*t.references.Reach(int(cell)) = int32(n.number)
		t.cells.Append(cell)
		t.offsets.Append(undefined)
	}
	t.retired += len(t.entries)
	t.entries, t.pending = nil, nil
	clear(t.index)
	// The records of a placement may go on in the next batch, where equal names must be one.
	if t.latest != nil {
		t.index[t.latest.text] = t.latest
	}
}

// nameCells finds the final names of pattern cells, and the properties that CELLNAMEs
// start with. The value of the first, the offset, is not known yet.
func (w *Writer) nameCells() {
	t := &w.cellNames
	if t.checker.Len() == 0 {
		return
	}
	t.plain = w.properties([]layout.Property{{Name: spec.OffsetProperty, Standard: true}}, shared)
	t.renamed = w.namer.Names(&t.checker, w.options.Prefix)
	if len(t.renamed) > 0 {
		t.marked = slices.Concat(t.plain, w.properties([]layout.Property{{Name: spec.PatternProperty}}, shared))
	}
	for _, text := range t.checker.External() {
		w.cell = ""
		w.warnOfBytes(&name{text: text, forbidden: !t.alphabet.Allows(text)}, "cell name")
	}
}

// source returns what the layout calls the cell with a reference number.
func (t *cellTable) source(reference int) string { return t.checker.Name(*t.cells.At(reference)) }

// texts yields what the file calls the cells, by reference number.
func (t *cellTable) texts() iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		for reference := range t.cells.Len() {
			text := t.source(reference)
			if final, isRenamed := t.renamed[text]; isRenamed {
				text = final
			}
			if !yield(reference, text) {
				return
			}
		}
	}
}

func (t *cellTable) rename(reference int, text string) { t.renamed[t.source(reference)] = text }

// spell returns the table's blocks, for cells that start at an offset of the file.
func (t *cellTable) spell(start int64) []*block {
	var text tableText
	var props []property
	for reference, final := range t.texts() {
		source := t.source(reference)
		first := t.plain
		if t.marked != nil && t.checker.Dissolves(source) {
			first = t.marked
		}
		props = append(append(props[:0], first...), t.props[source]...)
		var offset int64
		if among := *t.offsets.At(reference); among != undefined {
			offset = start + among
		}
		props[0].count = 1
		props[0].values = []valueRun{{code: string(appendUint([]byte{valueUint}, uint64(offset)))}}
		text.addName(t.id, final, props)
	}
	return text.close(t.size() < manyStrings)
}
