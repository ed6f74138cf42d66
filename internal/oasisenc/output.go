package oasisenc

import (
	"hash/crc32"
	"io"

	"github.com/oasispipe/oasispipe/internal/deflate"
)

const (
	// blockSize is where a CBLOCK ends. A longer one gains under 0.1%, and keeps a core idle.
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

// smallestBlock is the least that a CBLOCK record could shrink.
const smallestBlock = 12

// compress replaces the data of blocks by CBLOCK records.
func (w *Writer) compress(blocks []*block) {
	if w.options.NoCBlocks {
		return
	}
	parallel(len(blocks), func() func(int) {
		var encoder *deflate.Encoder
		var packed []byte
		return func(i int) {
			b := blocks[i]
			if b.mode == never || b.mode == ifSmaller && len(b.data) < smallestBlock {
				return
			}
			if encoder == nil {
				encoder = new(deflate.Encoder)
			}
			packed = encoder.Append(packed[:0], b.data, w.options.Effort)
			head := appendUint(appendUint([]byte{idCBlock, 0}, uint64(len(b.data))), uint64(len(packed)))
			if b.mode == always || len(head)+len(packed) < len(b.data) {
				b.data = append(append(b.data[:0], head...), packed...)
			}
		}
	})
}

// An output buffers the file, and keeps its length and CRC.
type output struct {
	w      io.Writer
	buf    []byte
	offset int64
	crc    uint32
	err    error
}

func (o *output) write(data []byte) {
	o.offset += int64(len(data))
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
