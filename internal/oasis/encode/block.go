package encode

import (
	"cmp"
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

// compress replaces the data of blocks by CBLOCK records, until the context ends.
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
		if w.ctx.Err() != nil {
			return
		}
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
