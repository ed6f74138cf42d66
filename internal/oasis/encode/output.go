package encode

import (
	"cmp"
	"hash/crc32"
	"io"

	"github.com/oasispipe/oasispipe/internal/oasis/spec"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/internal/spill/spool"
)

// An output keeps the file's length and CRC. It holds the cells back, so that
// the tables of strings can go ahead of them: KLayout reads properties much
// faster when it knows their strings.
type output struct {
	w      io.Writer
	start  []byte // the magic, START and the file's properties
	cells  *spool.File
	offset int64
	buf    []byte
	crc    uint32
	err    error
}

func newOutput(w io.Writer, budget int64) output {
	return output{w: w, cells: spool.New(min(memory.Staged.Of(budget), int64(windowWeight/3)))}
}

// hold keeps a piece until the tables are known.
func (o *output) hold(p *piece) error {
	b := append(o.buf[:0], p.head...)
	if p.cell != nil {
		b = appendUint(append(b, spec.Cell), uint64(p.cell.number))
	}
	for _, block := range cmp.Or(p.twin, p).blocks {
		b = append(b, block.data...)
	}
	if p.head != nil {
		o.start, o.buf = b, nil
		return nil
	}
	o.buf = b[:0]
	_, err := o.cells.Write(b)
	return err
}

// Write adds to the file. An error stays, for flush to return.
func (o *output) Write(data []byte) (int, error) {
	o.write(data)
	return len(data), o.err
}

func (o *output) write(data []byte) {
	o.offset += int64(len(data))
	o.crc = crc32.Update(o.crc, crc32.IEEETable, data)
	o.buf = append(o.buf, data...)
	if len(o.buf) >= 64<<10 {
		_ = o.flush() // the error stays in o.err
	}
}

func (o *output) writeCells() {
	_, err := io.Copy(o, io.NewSectionReader(o.cells, 0, o.cells.Size()))
	o.err = cmp.Or(o.err, err)
}

func (o *output) flush() error {
	if o.err == nil && len(o.buf) > 0 {
		_, o.err = o.w.Write(o.buf)
	}
	o.buf = o.buf[:0]
	return o.err
}
