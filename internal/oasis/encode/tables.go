package encode

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/oasis/spec"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	magic        = "%SEMI-OASIS\r\n"
	offsetsInEnd = 1
	endSize      = 256
	schemeCRC    = 1
)

// A fixedName is a LAYERNAME or XNAME record, which nothing refers to by our numbers.
type fixedName struct {
	code  []byte
	props []property
}

func (w *Writer) addLayerName(l *layout.LayerName) {
	n := name{text: l.Name, forbidden: !spec.Visible.Allows(l.Name)}
	w.warnOfBytes(&n, "layer name")
	props := w.properties(l.Props, shared)
	if n.forbidden && w.options.LegalStrings {
		n.text = spec.Visible.Escape(l.Name)
		w.escapes.add(spec.LayerName, len(w.layerNames), l.Name, n.text)
	}
	if l.Numbers.Min > l.Numbers.Max || l.Types.Min > l.Types.Max {
		w.refuse(fmt.Errorf("layer name %.200q has a range that ends before it starts", l.Name))
	}
	if wide(l.Numbers) || wide(l.Types) {
		w.options.Warnings.Add(wideLayer, 1, func() string { return fmt.Sprintf("layer name %.200q", l.Name) })
	}
	code := []byte{spec.LayerName}
	if l.Text {
		code[0] = spec.LayerNameText
	}
	code = appendInterval(appendInterval(appendString(code, n.text), l.Numbers), l.Types)
	w.layerNames = append(w.layerNames, fixedName{code, props})
}

const wideLayer = "a layer or type exceeds 32 bits; that is valid OASIS, but KLayout and others cannot read it"

func wide(i layout.Interval) bool {
	return i.Min > math.MaxUint32 || i.Max > math.MaxUint32 && i.Max != math.MaxUint64
}

func appendInterval(b []byte, i layout.Interval) []byte {
	const all, upTo, from, exactly, between = 0, 1, 2, 3, 4
	switch {
	case i.Min == 0 && i.Max == math.MaxUint64:
		return append(b, all)
	case i.Min == i.Max:
		return appendUint(append(b, exactly), i.Min)
	case i.Min == 0:
		return appendUint(append(b, upTo), i.Max)
	case i.Max == math.MaxUint64:
		return appendUint(append(b, from), i.Min)
	}
	return appendUint(appendUint(append(b, between), i.Min), i.Max)
}

func (w *Writer) addName(r *layout.Name) {
	props := w.properties(r.Props, shared)
	var t *table
	switch r.Table {
	case layout.TextStrings:
		t = &w.textStrings
	case layout.PropertyNames:
		t = &w.propNames
	case layout.PropertyStrings:
		t = &w.propStrings
	default:
		if w.vendorNumbers[r.Number] {
			w.refuse(fmt.Errorf("two XNAMEs have the number %d", r.Number))
		}
		w.vendorNumbers[r.Number] = true
		code := appendUint(appendString(appendUint([]byte{spec.XNameNumbered}, r.Attribute), r.Text), r.Number)
		w.vendorNames = append(w.vendorNames, fixedName{code, props})
		return
	}
	n := w.name(t, r.Text, shared)
	if w.warnOfBytes(n, "name"); n.owner == nil {
		n.owner = new(owner)
	}
	n.props = append(n.props, props...)
}

// nameCells gives cells their final names and their CELLNAME's properties. The
// value of the first, the offset, is not known yet.
func (w *Writer) nameCells() {
	t := &w.cellNames
	if len(t.index) == 0 {
		return
	}
	plain := w.properties([]layout.Property{{Name: spec.OffsetProperty, Standard: true}}, shared)
	var marked []property
	patterns := w.namer.Names(&w.graph, w.options.Prefix)
	if len(patterns) > 0 {
		marked = append(plain[:1:1], w.properties([]layout.Property{{Name: spec.PatternProperty}}, shared)...)
	}
	for _, node := range w.graph.External() {
		w.cell = ""
		w.warnOfBytes(t.index[node.Name], "cell name")
	}
	for _, node := range append(w.graph.External(), w.graph.Cells()...) {
		n := t.index[node.Name]
		own := n.props
		n.props = plain
		if node.Dissolves() {
			n.text, n.props = patterns[node.Name], marked
			n.forbidden = false
		}
		if own != nil {
			n.props = slices.Concat(n.props, own)
		}
	}
}

// A tableText is a name table that is being spelt.
type tableText struct {
	encoder
	blocks []block
	long   bool
	offset int64
}

// add takes the name record that was just appended at start.
func (t *tableText) add(start int, props []property) {
	t.long = t.long || len(t.buf)-start >= longString
	t.state = state{}
	if t.properties(props); len(t.buf) >= blockSize {
		t.blocks, t.buf = append(t.blocks, block{data: t.buf}), nil
	}
}

func (t *tableText) addFixed(names []fixedName) *tableText {
	for _, n := range names {
		start := len(t.buf)
		t.buf = append(t.buf, n.code...)
		t.add(start, n.props)
	}
	return t
}

func (t *tableText) addTable(names *table) *tableText {
	for _, n := range names.entries {
		start := len(t.buf)
		t.buf = appendString(append(t.buf, names.id), n.text)
		var props []property
		if n.owner != nil {
			props = n.props
		}
		if names.id == spec.CellName {
			props[0].count = 1
			props[0].values = []valueRun{{code: string(appendUint([]byte{valueUint}, uint64(n.offset)))}}
		}
		t.add(start, props)
	}
	return t
}

// close returns the table's blocks. A strict table is all in CBLOCKs or all outside.
func (t *tableText) close() (blocks []*block) {
	if len(t.buf) > 0 {
		t.blocks = append(t.blocks, block{data: t.buf})
	}
	for i := range t.blocks {
		if blocks = append(blocks, &t.blocks[i]); t.long {
			t.blocks[i].mode = never
		} else if len(t.blocks) > 1 {
			t.blocks[i].mode = always
		}
	}
	return blocks
}

// pack closes and compresses tables.
func (w *Writer) pack(tables ...*tableText) {
	var blocks []*block
	for _, t := range tables {
		blocks = append(blocks, t.close()...)
	}
	w.compress(blocks)
}

func (w *Writer) writeTables(tables ...*tableText) {
	for _, t := range tables {
		if t.blocks != nil {
			t.offset = w.out.offset
		}
		for _, b := range t.blocks {
			w.out.write(b.data)
		}
	}
}

// finish writes the name tables and END. Property names come before the tables
// that use them, and XNAMEs, at which gdstk stops, last. gdstk gives the properties
// of a LAYERNAME to the name before it, and crashes if that is a TEXTSTRING.
func (w *Writer) finish() error {
	names, values := new(tableText).addTable(&w.propNames), new(tableText).addTable(&w.propStrings)
	texts, layers := new(tableText).addTable(&w.textStrings), new(tableText).addFixed(w.layerNames)
	w.pack(names, values, texts, layers)
	shift := w.out.ahead(func() { w.writeTables(names, values, layers, texts) })
	for _, n := range w.cellNames.entries {
		if n.offset != 0 {
			n.offset += shift
		}
	}
	cells, vendor := new(tableText).addTable(&w.cellNames), new(tableText).addFixed(w.vendorNames)
	w.pack(cells, vendor)
	w.writeTables(cells, vendor)
	end := []byte{spec.End}
	for _, t := range []*tableText{cells, texts, names, values, layers, vendor} {
		const strict = 1
		end = appendUint(append(end, strict), uint64(t.offset))
	}
	// The padding is over 127 bytes, so its length takes two.
	padding := endSize - len(end) - 2 - 1 - 4
	w.out.write(append(appendString(end, string(make([]byte, padding))), schemeCRC))
	w.out.write(binary.LittleEndian.AppendUint32(nil, w.out.crc))
	return w.out.flush()
}
