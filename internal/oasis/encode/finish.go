package encode

import (
	"encoding/binary"
	"slices"

	"github.com/oasispipe/oasispipe/internal/oasis/spec"
)

// A tableText is a name table, or the next part of one, that is being spelt.
type tableText struct {
	encoder
	blocks []*block
	long   bool
}

// add takes the name record that was just appended at start.
func (t *tableText) add(start int, props []property) {
	t.long = t.long || len(t.buf)-start >= longString
	t.state = state{}
	t.properties(props)
	if len(t.buf) >= blockSize {
		t.endBlock()
	}
}

func (t *tableText) addName(id byte, text string, props []property) {
	start := len(t.buf)
	t.buf = appendString(append(t.buf, id), text)
	t.add(start, props)
}

func (t *tableText) endBlock() {
	if len(t.buf) > 0 {
		t.blocks = append(t.blocks, &block{data: t.buf})
		t.buf = nil
	}
}

// close returns the blocks, which are all to be CBLOCKs or none. alone says that they are the whole table.
func (t *tableText) close(alone bool) []*block {
	t.endBlock()
	for _, b := range t.blocks {
		if t.long {
			b.mode = never
		} else if len(t.blocks) > 1 || !alone {
			b.mode = always
		}
	}
	return t.blocks
}

func spellFixed(names []fixedName) []*block {
	var text tableText
	for _, n := range names {
		start := len(text.buf)
		text.buf = append(text.buf, n.code...)
		text.add(start, n.props)
	}
	return text.close(true)
}

// retire spells the entries and lets them go. It returns their blocks, for the caller to compress.
func (t *table) retire() []*block {
	var text tableText
	for _, n := range t.entries {
		var props []property
		if n.owner != nil {
			props = n.props
		}
		text.addName(t.id, n.text, props)
	}
	blocks := text.close(t.retired == 0 && len(t.entries) < manyStrings)
	t.retired += len(t.entries)
	t.blocks = append(t.blocks, blocks...)
	t.entries = nil
	return blocks
}

// writeTable returns the offset of the table, or 0 if it is empty.
func (o *output) writeTable(blocks []*block) (offset int64) {
	if len(blocks) > 0 {
		offset = o.offset
	}
	for _, b := range blocks {
		o.write(b.data)
	}
	return offset
}

// finish writes the file. Property names come before the tables that use them,
// and XNAMEs, at which gdstk stops, last. gdstk gives the properties of a
// LAYERNAME to the name before it, and crashes if that is a TEXTSTRING.
func (w *Writer) finish() error {
	out := &w.out
	layerBlocks, vendorBlocks := spellFixed(w.layerNames), spellFixed(w.vendorNames)
	w.compress(slices.Concat(w.propNames.retire(), w.propStrings.retire(), w.textStrings.retire(), layerBlocks, vendorBlocks))
	if err := w.ctx.Err(); err != nil {
		return err
	}
	out.write(out.start)
	names := out.writeTable(w.propNames.blocks)
	values := out.writeTable(w.propStrings.blocks)
	layers := out.writeTable(layerBlocks)
	texts := out.writeTable(w.textStrings.blocks)
	cellBlocks := w.cellNames.spell(out.offset)
	out.writeCells()
	w.compress(slices.Clone(cellBlocks)) // It sorts them.
	if err := w.ctx.Err(); err != nil {
		return err
	}
	cells := out.writeTable(cellBlocks)
	vendor := out.writeTable(vendorBlocks)

	const loose, strict = 0, 1
	textFlag := byte(strict)
	if w.inline.used {
		textFlag = loose
	}
	end := appendUint([]byte{spec.End, strict}, uint64(cells))
	end = appendUint(append(end, textFlag), uint64(texts))
	for _, offset := range [...]int64{names, values, layers, vendor} {
		end = appendUint(append(end, strict), uint64(offset))
	}
	// The padding is over 127 bytes, so its length takes two.
	padding := endSize - len(end) - 2 - 1 - 4
	out.write(append(appendString(end, string(make([]byte, padding))), schemeCRC))
	out.write(binary.LittleEndian.AppendUint32(nil, out.crc))
	return out.flush()
}
