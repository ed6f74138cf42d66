package decode

import (
	"fmt"

	"github.com/oasispipe/oasispipe/internal/container"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/oasis/spec"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A nameRecord is a name record, or with only its ref, the latest CELL.
type nameRecord struct {
	ref
	table          table
	attribute      uint64
	forTexts       bool
	numbers, types layout.Interval
}

func (p *parser) readName() {
	n := &p.name
	*n = nameRecord{table: table((p.id - spec.CellName) / 2)}
	switch p.id {
	case spec.LayerName, spec.LayerNameText:
		n.text = p.readString(layout.NString)
		n.forTexts = p.id == spec.LayerNameText
		n.numbers, n.types = p.interval(), p.interval()
		return
	case spec.XName, spec.XNameNumbered:
		n.table = vendorNames
		n.numbered = p.id == spec.XNameNumbered
		n.attribute = p.uint()
	default:
		n.numbered = p.id%2 == 0
	}
	n.text = p.readString(tables[n.table].alphabet)
	if n.numbered {
		n.number = p.uint()
	}
}

// A dictionary holds the strings of one table by number.
type dictionary struct {
	implicit []string
	explicit map[uint64]string
}

func (d *dictionary) get(number uint64) (string, bool) {
	if number < uint64(len(d.implicit)) {
		return d.implicit[number], true
	}
	s, known := d.explicit[number]
	return s, known
}

// A cellRecord is a CELL, with its properties.
type cellRecord struct {
	ref
	offset int64
	props  []property
}

// An owner is a name record, with its properties.
type owner struct {
	nameRecord
	offset int64
	props  []property
}

// An index is what the first pass finds: all that must be known before the
// first cell can be delivered.
type index struct {
	frame
	strings   [tableCount]dictionary
	fileProps []property
	// names has the name records that have properties or travel without.
	names []owner
	cells container.List[cellRecord]
	// placed has the cells that placements name.
	placed map[ref]bool
	// originals are the strings that escaped ones stand for.
	originals [tableCount]map[string]string
	// The most bytes of a string, and vertices of a point list.
	longestString, longestPolygon, longestPath uint64
	// tableEnds is set if only the tables were read. It has where each ends, by where it starts.
	tableEnds map[int64]int64
	// whole is false if the pass ended at a fault.
	whole bool
}

// An indexer is the first pass.
type indexer struct {
	parser
	// owner takes the next property. It is nil after an element.
	owner *[]property
	// pending is the name record before, which is kept if a property follows.
	pending *owner
	last    owner // what pending points to
	// checking leaves the signature to the second pass, which goes on after a wrong one.
	checking bool
	// weight is about the memory of the index.
	weight int64
}

// buildIndex reads the whole file. On an error, the index has what came before.
func (x *indexer) buildIndex() error {
	x.first, x.owner = true, &x.index.fileProps
	x.index.frame = x.readStart()
	for x.err == nil && x.id != spec.End {
		x.next()
		if x.err == nil {
			x.take()
		}
	}
	x.index.longestString = x.longestString
	x.index.whole = x.err == nil
	if x.index.whole {
		x.readEnd(&x.index.frame, !x.checking)
	}
	return x.log.Placed(x.err)
}

func (x *indexer) take() {
	index := x.index
	switch id := x.id; {
	case isFigure(id):
		x.owner, x.pending = nil, nil
		x.noteFigure()
		x.countReuse()
	case id == spec.Property || id == spec.PropertyAgain:
		x.takeProperty()
	case id == spec.Cell || id == spec.CellNamed:
		x.weigh(entryBytes + len(x.name.text))
		index.cells.Append(cellRecord{ref: x.name.ref, offset: x.offset})
		x.cellName = x.name.text
		if x.name.numbered {
			x.cellName, _ = index.strings[cellNames].get(x.name.number)
		}
		fallthrough
	case (id == spec.XYAbsolute || id == spec.XYRelative) && x.inCell:
		x.owner = &index.cells.At(index.cells.Len() - 1).props
		x.pending = nil
	case isName(id):
		x.addName()
	}
}

func (x *indexer) takeProperty() {
	x.previous.kind = 0
	if x.pending != nil {
		if x.pending.table == cellNames && !x.checking && x.isCellOffset(&x.property) {
			return
		}
		index := x.index
		index.names = append(index.names, *x.pending)
		x.owner = &index.names[len(index.names)-1].props
		x.pending = nil
	}
	if x.owner != nil {
		*x.owner = append(*x.owner, x.property)
		x.weigh(x.property.weight())
	}
}

// isCellOffset reports whether a property is known by now to be a sound
// S_CELL_OFFSET. Most files have one for each cell, and only a check needs them.
func (x *indexer) isCellOffset(p *property) bool {
	name, _ := x.index.text(p.name, propNames)
	return name == spec.OffsetProperty && len(p.values) == 1 && p.values[0].kind == layout.Uint
}

func (x *indexer) noteFigure() {
	index := x.index
	switch x.figure.kind {
	case layout.Placement:
		if !index.placed[x.figure.name] {
			index.placed[x.figure.name] = true
			x.weigh(entryBytes + len(x.figure.name.text))
		}
	case layout.Path:
		index.longestPath = max(index.longestPath, x.path.entries)
	case layout.Polygon:
		if x.points != nil {
			index.longestPolygon = max(index.longestPolygon, x.points.entries)
		}
	default:
	}
}

// countReuse refuses at once a file that uses long lists so often, for
// elements that differ, that its records would be beyond all measure.
func (p *parser) countReuse() {
	const short = 64
	entries := p.figure.rep.entries
	if p.points != nil {
		entries += p.points.entries
	}
	if entries < short {
		p.previous.kind = 0
	}
	if entries < short || p.figure == p.previous {
		return
	}
	p.previous = p.figure
	p.reused = intmath.Add(p.reused, int64(entries))
	if err := p.limits.CheckCopies(uint64(p.reused)); err != nil {
		p.failf("each entry of a list that is used again counts as a copy: %w", err)
	}
}

func (x *indexer) addName() {
	name := x.name
	x.weigh(entryBytes + len(name.text))
	if d := &x.index.strings[name.table]; name.numbered {
		if _, known := d.explicit[name.number]; !known {
			if d.explicit == nil {
				d.explicit = map[uint64]string{}
			}
			d.explicit[name.number] = name.text
		}
	} else if name.table != layerNames {
		name.number = uint64(len(d.implicit))
		d.implicit = append(d.implicit, name.text)
	}
	x.last = owner{nameRecord: name, offset: x.offset}
	x.owner, x.pending = nil, &x.last
	if name.table >= layerNames {
		x.index.names = append(x.index.names, x.last)
		x.owner = &x.index.names[len(x.index.names)-1].props
		x.pending = nil
	}
}

// text returns the string that a ref stands for, if it is defined.
func (x *index) text(r ref, t table) (text string, known bool) {
	text, known = r.text, true
	if r.numbered {
		text, known = x.strings[t].get(r.number)
	}
	if original, escaped := x.originals[t][text]; escaped {
		return original, known
	}
	return text, known
}

// weigh bounds the memory of the index, which a small CBLOCK could otherwise
// fill with names.
func (x *indexer) weigh(bytes int) {
	const perFileByte = 256
	x.weight += int64(bytes)
	if excess := x.weight - intmath.Mul(perFileByte, x.size); excess > 0 {
		if err := x.limits.CheckString(uint64(excess)); err != nil {
			x.failf("names beyond %d bytes for each byte of the file count as one string: %w", perFileByte, err)
		}
	}
}

// lookUp returns the string that a ref stands for.
func (p *parser) lookUp(r ref, t table) string {
	s, known := p.index.text(r, t)
	if known {
		return s
	}
	if p.index.whole {
		p.fault("%s number %d is never defined", tables[t].name, r.number)
	}
	return fmt.Sprintf("%s %d", tables[t].name, r.number)
}
