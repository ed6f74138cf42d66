package stat

import (
	"bufio"
	"cmp"
	"io"
	"maps"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/oasis/decode"
	"github.com/oasispipe/oasispipe/internal/oasis/deflate"
	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A load is a share of a file, in bits as it is and in bytes when inflated.
type load struct{ records, bits, inflated int64 }

// A scale takes the records of a file in order. One in a CBLOCK is charged the
// bits of its own deflate symbols, and the CBLOCK keeps the rest: its header
// and its Huffman tables.
type scale struct {
	file   *io.SectionReader
	offset int64 // of the next record outside CBLOCKs
	err    error

	packed *bufio.Reader
	meter  *deflate.Meter
	block  decode.Span // with the inflated bytes that are still to come
	unpaid int64       // the bits of the block that no record has been charged
	// owner is the latest element, to whose layer properties count.
	owner decode.Span

	// graph has the cells, and renamed those that the file calls otherwise.
	graph   *hierarchy.Graph
	renamed map[string]*hierarchy.Node
	// of is whose bytes they are, as in Weight.
	of string

	total       load
	records     map[string]*load
	layers      map[layout.Layer]*load
	cells       []load // by Node.Index
	repetitions repetitions
}

func newScale(of string, graph *hierarchy.Graph) *scale {
	return &scale{
		of: of, graph: graph, renamed: map[string]*hierarchy.Node{}, packed: bufio.NewReader(nil),
		records: map[string]*load{}, layers: map[layout.Layer]*load{}, cells: make([]load, graph.Len()),
	}
}

// weigh reads a file. With typesOnly it only counts the types of repetitions.
func (s *scale) weigh(file *io.SectionReader, limits layout.Limits, typesOnly bool) error {
	s.file = file
	reader := decode.NewReader(file, file.Size(), decode.Options{Limits: limits, Trace: func(span decode.Span) {
		if span.RepType >= 0 {
			s.repetitions.add(reptype.Type(span.RepType), 1, span.Copies)
		}
		if !typesOnly {
			s.take(span)
		}
	}})
	err := layout.Copy(layout.SinkFunc(func(layout.Record) error { return s.err }), reader)
	if rest := file.Size() - s.offset; rest > 0 {
		s.charge("(after END)", decode.Span{}, load{0, 8 * rest, rest})
	}
	return cmp.Or(err, s.err)
}

func (s *scale) take(span decode.Span) {
	name := decode.RecordName(span.ID)
	switch name {
	case "CBLOCK":
		s.open(span)
		return
	case "PROPERTY":
		span.Layer, span.HasLayer = s.owner.Layer, s.owner.HasLayer
	case "PAD":
	default:
		s.owner = span
	}
	if s.block.Inflated == 0 {
		s.offset += span.Bytes
		s.charge(name, span, load{1, 8 * span.Bytes, span.Bytes})
		return
	}
	bits, err := s.meter.Take(span.Bytes)
	s.err = cmp.Or(s.err, err)
	s.charge(name, span, load{1, bits, span.Bytes})
	s.unpaid -= bits
	// The block belongs where its last record does; it may start with a cell's CELL.
	s.block.Inflated = max(s.block.Inflated-span.Bytes, 0)
	if s.block.Inflated == 0 {
		s.charge("CBLOCK", decode.Span{Cell: span.Cell}, load{1, s.unpaid, 0})
	}
}

func (s *scale) open(block decode.Span) {
	s.packed.Reset(io.NewSectionReader(s.file, s.offset, block.Bytes))
	for numbers := 4; numbers > 0; { // the record's number, the method and two sizes
		if b, err := s.packed.ReadByte(); b < 0x80 || err != nil {
			numbers-- // The meter meets an error again.
		}
	}
	s.offset += block.Bytes
	s.unpaid = 8 * block.Bytes
	s.block = block
	s.meter = deflate.NewMeter(s.packed)
	if block.Inflated == 0 {
		s.charge("CBLOCK", block, load{1, s.unpaid, 0})
	}
}

func (s *scale) charge(record string, span decode.Span, l load) {
	s.total.add(l)
	account(s.records, record).add(l)
	if span.HasLayer {
		account(s.layers, span.Layer).add(l)
	}
	if span.Cell == "" {
		return
	}
	if cell := cmp.Or(s.renamed[span.Cell], s.graph.Node(span.Cell)); cell != nil {
		s.cells[cell.Index].add(l)
	}
}

func (l *load) add(m load) {
	*l = load{l.records + m.records, l.bits + m.bits, l.inflated + m.inflated}
}

func account[Key comparable](accounts map[Key]*load, key Key) *load {
	l := accounts[key]
	if l == nil {
		l = &load{}
		accounts[key] = l
	}
	return l
}

// A rounder turns loads into whole bytes that add up, by carrying the bits left over.
type rounder struct{ sum load }

func (r *rounder) bytes(l *load) *Bytes {
	before := (r.sum.bits + 4) / 8
	r.sum.add(*l)
	return &Bytes{Compressed: (r.sum.bits+4)/8 - before, Uncompressed: l.inflated}
}

// rest returns what is left of a total.
func (r *rounder) rest(total load) Bytes {
	return *r.bytes(&load{bits: total.bits - r.sum.bits, inflated: total.inflated - r.sum.inflated})
}

// report adds the bytes to a census.
func (s *scale) report(c *census) {
	var records, layers, cells rounder
	c.OASIS = &Weight{Of: s.of, Total: new(rounder).rest(s.total)}
	for _, name := range slices.Sorted(maps.Keys(s.records)) {
		c.OASIS.Records = append(c.OASIS.Records, &RecordRow{name, s.records[name].records, *records.bytes(s.records[name])})
	}
	slices.SortStableFunc(c.OASIS.Records, func(a, b *RecordRow) int { return cmp.Compare(b.Bytes.Compressed, a.Bytes.Compressed) })
	for _, layer := range slices.SortedFunc(maps.Keys(c.layers), layout.Layer.Compare) {
		c.layers[layer].Bytes = layers.bytes(account(s.layers, layer))
	}
	for _, cell := range s.graph.Cells() {
		c.cells[cell.Index].Bytes = cells.bytes(&s.cells[cell.Index])
	}
	c.OASIS.NoLayer, c.OASIS.NoCell = layers.rest(s.total), cells.rest(s.total)
}
