package decode

import (
	"cmp"
	"slices"

	"github.com/oasispipe/oasispipe/internal/oasis/spec"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// skim builds the index from the name tables alone, and reports whether that
// can stand for the first pass. It can in a file whose tables are all strict
// and whose CRC holds, as in those that we write.
func (x *indexer) skim() bool {
	index := x.index
	x.first, x.owner = true, &index.fileProps
	index.frame = x.readStart()
	afterStart := x.position()
	if x.err != nil || !index.offsetsInEnd || x.size-endSize < afterStart || !x.skimEnd() {
		return false
	}
	x.seek(afterStart)
	x.takeWhile(func() bool { return false })
	index.tableEnds = map[int64]int64{}
	// The names of properties come first, so that isCellOffset knows them.
	for _, t := range [tableCount]table{propNames, cellNames, textStrings, propStrings, layerNames, vendorNames} {
		if start := index.tables[t].offset; start != 0 && !x.skimTable(t, start) {
			return false
		}
	}
	// The order of the file is that in which the names travel.
	slices.SortStableFunc(index.names, func(a, b owner) int { return cmp.Compare(a.offset, b.offset) })
	index.whole = true
	return x.err == nil && !slices.ContainsFunc(index.fileProps, func(p property) bool {
		name, _ := index.text(p.name, propNames)
		return name == layout.TopCellProperty // Only the cells tell what that says.
	})
}

// readLastRecord reads END from where it should stand, and verifies the
// signature. It reports whether END is there.
func (x *indexer) readLastRecord() bool {
	x.seek(x.size - endSize)
	x.offset = x.position()
	x.inner = -1
	if x.uint() != spec.End {
		return false
	}
	x.readEnd(&x.index.frame, true)
	return true
}

func (x *indexer) skimEnd() bool {
	if !x.readLastRecord() {
		return false
	}
	for _, t := range x.index.tables {
		if !t.strict {
			return false
		}
	}
	return x.err == nil && x.index.scheme == schemeCRC && x.position() == x.size
}

// skimTable reads a table whose records have implicit numbers, and notes where it ends.
func (x *indexer) skimTable(t table, start uint64) bool {
	if start >= uint64(x.size) {
		return false
	}
	x.seek(int64(start))
	x.owner, x.pending = nil, nil
	names := 0
	last := x.takeWhile(func() bool {
		if !isName(x.id) || x.name.table != t || x.name.numbered {
			return false
		}
		names++
		return true
	})
	x.index.tableEnds[int64(start)] = x.offset
	return x.err == nil && names > 0 && x.offset > last
}

// takeWhile takes properties and the records that belong, up to the first other
// one. It returns the offset of the last that it took.
func (x *indexer) takeWhile(belongs func() bool) (last int64) {
	for x.next(); x.err == nil; x.next() {
		switch {
		case x.id == spec.Pad || x.id == spec.CBlock:
		case x.id == spec.Property || x.id == spec.PropertyAgain || belongs():
			x.take()
			last = x.offset
		default:
			return last
		}
	}
	return last
}

func (x *index) skimmed() bool { return x.tableEnds != nil }

// skipTables moves past the skimmed tables that start here, and reports whether there were any.
func (r *Reader) skipTables() (skipped bool) {
	for {
		r.leaveBlock()
		end, starts := r.index.tableEnds[r.position()]
		if r.inBlock || r.err != nil || !starts {
			return skipped
		}
		delete(r.index.tableEnds, r.position())
		r.seek(end)
		skipped = true
	}
}
