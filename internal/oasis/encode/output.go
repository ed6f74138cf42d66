package encode

import (
	"bytes"
	"cmp"
	"hash/crc32"
	"io"
	"slices"

	"github.com/oasispipe/oasispipe/internal/oasis/deflate"
	"github.com/oasispipe/oasispipe/internal/oasis/spec"
)

const (
	// blockSize is where a CBLOCK ends. A longer one gains little, and keeps a core idle.
	blockSize = 512 << 10
	// longString is the length from which KLayout cannot read a string in a CBLOCK.
	longString = 32768
)

// A block is whole records that are deflated together or not at all.
type block struct {
	data []byte
	mode blockMode
}

type blockMode uint8

const (
	ifSmaller blockMode = iota
	never
	always
)

// gather appends more to blocks, joining those that fit together.
func gather(blocks, more []block) []block {
	for _, b := range more {
		if n := len(blocks) - 1; n >= 0 && blocks[n].mode == b.mode && len(blocks[n].data)+len(b.data) <= blockSize {
			blocks[n].data = append(blocks[n].data, b.data...)
		} else if len(b.data) > 0 {
			blocks = append(blocks, b)
		}
	}
	return blocks
}

// hopeless is, by level, the size below which a block is not even tried if the
// estimate sees no gain. Above it, a well-shaped header may still make one.
var hopeless = [...]int{deflate.Fast: 4096, deflate.Brisk: 256, deflate.Thorough: 96, deflate.Smallest: 24}

// A packer is one core's scratch space for deflate.
type packer struct {
	encoder *deflate.Encoder
	packed  []byte
}

// compress replaces the data of blocks by CBLOCK records.
func (w *Writer) compress(blocks []*block) {
	if w.options.NoCBlocks {
		return
	}
	// The short blocks gain most from a high level, and the long ones must start first.
	slices.SortStableFunc(blocks, func(a, b *block) int { return cmp.Compare(len(b.data), len(a.data)) })
	levels := make([]deflate.Level, len(blocks))
	for i, b := range slices.Backward(blocks) {
		levels[i] = w.allowance.level(len(b.data))
	}
	w.packers.Each(len(blocks), func(p *packer, i int) {
		b := blocks[i]
		n := len(b.data)
		if b.mode == never || b.mode == ifSmaller && n < hopeless[levels[i]] && deflate.Estimate(b.data) == 8*n {
			return
		}
		if p.encoder == nil {
			p.encoder = new(deflate.Encoder)
		}
		p.packed = p.encoder.Append(p.packed[:0], b.data, levels[i])
		head := appendUint(appendUint([]byte{spec.CBlock, 0}, uint64(n)), uint64(len(p.packed)))
		if b.mode == always || len(head)+len(p.packed) < n {
			b.data = slices.Concat(head, p.packed)
		}
	})
}

// An output keeps the file's length and CRC. It holds back the first cells, so
// that in a file of ordinary size the tables of strings can go ahead of them:
// KLayout reads properties much faster when it knows their strings.
type output struct {
	w      io.Writer
	held   [][]byte
	front  int // how many of held come before the first cell
	offset int64
	open   bool // nothing is held back any more
	buf    []byte
	crc    uint32
	err    error
}

func (o *output) write(data []byte) {
	o.offset += int64(len(data))
	if o.open {
		o.send(data)
		return
	}
	// A block's buffer may have far more capacity.
	o.held = append(o.held, bytes.Clone(data))
	if o.offset+int64(heldWeight*len(o.held)) > int64(windowWeight/2) {
		o.release()
	}
}

func (o *output) writePiece(p *piece) {
	if p.head != nil {
		o.write(p.head)
	} else if p.cell != nil {
		p.cell.offset = o.offset
		o.write(appendUint([]byte{spec.Cell}, uint64(p.cell.number)))
	}
	for _, b := range cmp.Or(p.twin, p).blocks {
		o.write(b.data)
	}
	if p.head != nil {
		o.front = len(o.held)
	}
}

// heldWeight is the memory that holding takes beyond the bytes.
const heldWeight = 32

// ahead calls write for the place before the first cell if that is still
// possible, and returns how far the cells moved. Otherwise write appends.
func (o *output) ahead(write func()) (shift int64) {
	if o.open {
		write()
		return 0
	}
	cells, end := o.held[o.front:], o.offset
	o.held = o.held[:o.front]
	for _, data := range cells {
		o.offset -= int64(len(data))
	}
	o.release()
	write()
	for _, data := range cells {
		o.write(data)
	}
	return o.offset - end
}

func (o *output) release() {
	for _, data := range o.held {
		o.send(data)
	}
	o.held, o.open = nil, true
}

func (o *output) send(data []byte) {
	o.crc = crc32.Update(o.crc, crc32.IEEETable, data)
	if o.buf = append(o.buf, data...); len(o.buf) >= 64<<10 {
		_ = o.flush() // the error stays in o.err
	}
}

func (o *output) flush() error {
	if o.err == nil && len(o.buf) > 0 {
		_, o.err = o.w.Write(o.buf)
	}
	o.buf = o.buf[:0]
	return o.err
}
