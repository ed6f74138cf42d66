package decode

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cells/violation"
	"github.com/oasispipe/oasispipe/internal/oasis/spec"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A parser reads one record at a time, and keeps the modal variables.
type parser struct {
	cursor
	modal
	log violation.Log
	// first marks the pass that only finds names. It reports broken syntax, and
	// leaves all else to the second, which can name the cell.
	first bool
	index *index

	// The current record.
	id      uint64
	offset  int64 // in the file; that of the CBLOCK, for a record in one
	inner   int64 // in the inflated block, or -1
	faulty  bool  // a check has gone on past a fault in it
	layered bool
	repType int
	figure  figure
	at      geom.Point
	points  *pointList
	name    nameRecord

	inCell   bool
	cellName string
	owned    uint64 // bytes of the current owner's properties
	// previous is the figure before, and reused counts the entries of the lists that figures share.
	previous figure
	reused   int64
	// longestString is the most bytes of a string so far.
	longestString uint64
	// The point lists are modal too, but keep their memory over a reset.
	polygon, path pointList
	serial        uint64
	scratch       []geom.Point
}

func (p *parser) place() layout.InputError {
	place := layout.InputError{Offset: p.offset, Cell: p.cellName}
	if p.layered {
		place.Layer = &p.figure.layer
	}
	if p.inner >= 0 && p.offset == p.block.offset {
		place.Err = fmt.Errorf("byte %d of the inflated CBLOCK", p.inner)
	}
	return place
}

// fault reports a violation after which the record's length is still known.
func (p *parser) fault(format string, args ...any) {
	if !p.first && p.err == nil {
		p.faulty = true
		p.fail(p.log.Fault(format, args...))
	}
}

// next reads a record. After a CBLOCK come the records within it.
func (p *parser) next() {
	p.faulty = false
	p.layered = false
	p.repType = -1
	p.leaveBlock()
	p.offset = p.position()
	p.inner = -1
	if p.inBlock {
		p.offset, p.inner = p.block.offset, p.position()
	}
	p.kept = p.kept[:0]
	p.mark = p.pos
	p.id = p.uint()
	switch {
	case p.err != nil || p.id == spec.Pad:
	case isFigure(p.id):
		p.owned = 0
		p.needCell()
		p.readFigure()
	case p.id == spec.Property || p.id == spec.PropertyAgain:
		p.readProperty()
	case p.id == spec.XYAbsolute || p.id == spec.XYRelative:
		p.needCell()
		p.relative = p.id == spec.XYRelative
	case p.id == spec.Cell || p.id == spec.CellNamed:
		p.reset()
		if p.inBlock {
			p.log.Tolerate("a CELL record stands within a CBLOCK", "it is read all the same")
		}
		p.name.ref = p.readRef(p.id == spec.Cell, cellNames)
		p.inCell = true
	case isName(p.id):
		p.reset()
		p.readName()
	case p.id == spec.CBlock:
		p.readBlockHead()
	case p.id == spec.End && !p.inBlock:
		p.reset()
	case p.id == spec.End:
		p.failf("the END record stands within a CBLOCK")
	case p.id == spec.Start:
		p.failf("a second START record")
	default:
		p.failf("record type %d is unknown", p.id)
	}
}

// leaveBlock returns to the file if the open CBLOCK has been read.
func (p *parser) leaveBlock() {
	if !p.inBlock || p.position() != p.block.size {
		return
	}
	p.offset, p.inner = p.block.offset, -1
	if p.closeBlock() {
		p.log.Note("a CBLOCK has packed bytes after the end of its deflate stream")
	}
}

func (p *parser) reset() {
	p.modal = modal{}
	p.inCell, p.cellName = false, ""
	p.owned = 0
}

func (p *parser) needCell() {
	if !p.inCell {
		p.fault("%s outside any cell", RecordName(p.id))
	}
}

func (p *parser) readBlockHead() {
	method := p.uint()
	size := p.uint()
	packed := p.uint()
	if p.inBlock {
		p.failf("a CBLOCK stands within a CBLOCK")
	} else if method != 0 {
		p.fail(layout.UnsupportedError(fmt.Sprintf("CBLOCK method %d is unknown; only 0, DEFLATE, is defined", method)))
	}
	p.openBlock(p.offset, size, packed)
}

func (p *parser) readString(kind layout.ValueKind) string {
	s := string(p.stringBytes())
	p.longestString = max(p.longestString, uint64(len(s)))
	p.checkAlphabet(s, kind)
	return s
}

func (p *parser) checkAlphabet(s string, kind layout.ValueKind) {
	if !p.log.Checking() || kind == layout.BString || p.err != nil {
		return
	}
	what, least := "an a-string", ' '
	if kind == layout.NString {
		what, least = "an n-string", '!'
	}
	if s == "" && kind == layout.NString {
		p.log.Note("an n-string is empty")
	} else if strings.ContainsFunc(s, func(r rune) bool { return r < least || r > '~' }) {
		p.log.Note(fmt.Sprintf("%s has forbidden bytes: %.80q", what, s))
	}
}

func (p *parser) readRef(numbered bool, t table) ref {
	if numbered {
		return ref{numbered: true, number: p.uint()}
	}
	r := ref{text: p.readString(tables[t].alphabet)}
	p.checkInline(t)
	return r
}

// The validation schemes.
const (
	schemeNone = iota
	schemeCRC
	schemeChecksum
)

var errSignature = errors.New("the file is damaged")

// A frame is what START and END say.
type frame struct {
	unit         float64
	offsetsInEnd bool
	scheme       uint64 // of the signature
	tables       [tableCount]struct {
		strict bool
		offset uint64
	}
}

func (p *parser) readStart() (f frame) {
	p.inner = -1
	if head := p.bytes(uint64(len(Magic))); string(head) != Magic[:len(head)] {
		p.err = nil
		p.failf("this is not OASIS; it starts with %q", head)
		return f
	}
	p.offset = p.position()
	if p.uint() != spec.Start {
		p.failf("the first record is not START")
	}
	if version := p.readString(layout.AString); version != "1.0" {
		p.fail(layout.UnsupportedError(fmt.Sprintf("OASIS version %.20q is unknown; only 1.0 is defined", version)))
	}
	f.unit = p.real()
	if !(f.unit > 0) || math.IsInf(f.unit, 0) {
		p.failf("unit %v is not a positive number", f.unit)
	}
	switch flag := p.uint(); flag {
	case 0:
		p.readTableOffsets(&f)
	case 1:
		f.offsetsInEnd = true
	default:
		p.failf("START has the offset flag %d, not 0 or 1", flag)
	}
	return f
}

func (p *parser) readTableOffsets(f *frame) {
	for i := range f.tables {
		flag := p.uint()
		if flag > 1 {
			p.log.Note("a table's strict flag is not 0 or 1")
		}
		f.tables[i].strict = flag == 1
		f.tables[i].offset = p.uint()
	}
}

// readEnd reads END after its ID, and verifies the signature if asked.
func (p *parser) readEnd(f *frame, verify bool) {
	if f.offsetsInEnd {
		p.readTableOffsets(f)
	}
	p.stringBytes()
	scheme := p.uint()
	f.scheme = scheme
	signed := p.position()
	if scheme > schemeChecksum {
		p.failf("validation scheme %d is unknown", scheme)
	} else if scheme != schemeNone {
		if b := p.bytes(4); verify && len(b) == 4 {
			p.verify(scheme, binary.LittleEndian.Uint32(b), signed)
		}
	}
	if p.err != nil {
		return
	}
	if p.position()-p.offset != endSize {
		p.log.Tolerate("the END record is not 256 bytes long", "it is read all the same")
	}
	if p.position() != p.size {
		p.offset = p.position()
		p.log.Tolerate("trailing bytes follow the END record", "they are ignored")
	}
}

// verify accepts a signature from START on, as the standard has it, or from the
// first byte, as gdstk has it.
func (p *parser) verify(scheme uint64, signature uint32, end int64) {
	add := func(sum uint32, data []byte) uint32 {
		if scheme == schemeCRC {
			return crc32.Update(sum, crc32.IEEETable, data)
		}
		for _, b := range data {
			sum += uint32(b)
		}
		return sum
	}
	fromStart := uint32(0)
	fromMagic := add(0, []byte(Magic))
	buf := make([]byte, min(bufferSize, end))
	for at := int64(len(Magic)); at < end; at += int64(len(buf)) {
		buf = buf[:min(int64(len(buf)), end-at)]
		if _, err := io.ReadFull(io.NewSectionReader(p.data, at, end), buf); err != nil {
			p.fail(readError(err))
			return
		}
		fromStart, fromMagic = add(fromStart, buf), add(fromMagic, buf)
	}
	if signature != fromStart && signature != fromMagic {
		name := "checksum"
		if scheme == schemeCRC {
			name = "CRC"
		}
		p.fail(p.log.Fault("the file's %s is %08X, but its signature says %08X; %w", name, fromStart, signature, errSignature))
	}
}
