package archive

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"io"
	"slices"
	"sync"

	"github.com/klauspost/compress/zstd"

	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/block"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	// trunkCopies is how much every member may have to decode for the sake of what it teaches.
	trunkCopies = 150_000
	// sharedCopies is the most that a part may have and still share its block.
	sharedCopies = 100_000
	// partCopies is the most that a part has. A flat block of logic should fit.
	partCopies = 6 << 20
	// copyBytes is about the memory that encoding takes for each copy.
	copyBytes = 400
	// cellBytes and partBytes are about the memory of a cell while its layout is added, and of each part.
	cellBytes = 400
	partBytes = 300
	// roomyBytes is the budget from which time counts for more than memory.
	roomyBytes = 2 << 30
)

// A newPart is a part that a Writer knows of.
type newPart struct {
	name, records string
	holdsBytes    bool
	// digest and data are those of the whole content, even of a revision.
	digest [sha256.Size]byte
	data   slot
	copies int64
	// block is set while the part waits in a block that has not been started.
	// After that it has its number.
	block  *newBlock
	number int
}

type newBlock struct {
	blockEntry
	parts  []*block.Part
	owners []*newPart
	bases  []*newPart // of each part, or nil
	weight int64
	// partLimit is the writer's at the block's start.
	partLimit int64
	// parent is the block whose end is this one's start, or nil.
	parent *newBlock

	done   chan struct{}
	stored slot
	// end is the state at the end of a trunk block.
	end *coder.State
	err error
}

// A blockWriter gathers parts into blocks, and encodes those on all cores.
type blockWriter struct {
	ctx    context.Context
	cancel context.CancelCauseFunc
	effort layout.Effort
	memory int64
	// partLimit is the most copies in one part.
	partLimit int64
	shelf     *shelf
	crew      *crew

	blocks []*newBlock
	parts  int
	// open holds the blocks that still take parts: one for elements, one for bytes.
	open        map[bool]*newBlock
	tip         *newBlock
	trunkCopies int64
	branched    bool

	mu sync.Mutex
	// bases has the parts on which others build, by their numbers.
	bases map[int]*newPart
}

func newBlockWriter(ctx context.Context, options WriterOptions) *blockWriter {
	w := &blockWriter{
		effort: options.Effort, memory: options.Memory,
		shelf: newShelf(options.Memory), crew: newCrew(options.Memory),
		open: map[bool]*newBlock{}, bases: map[int]*newPart{},
	}
	w.ctx, w.cancel = context.WithCancelCause(ctx)
	return w
}

// fitParts sets the partLimit for a member with so many cells. It leaves room for
// two parts: one is encoded while the next is gathered.
func (w *blockWriter) fitParts(cells int) {
	held := int64(cells)*cellBytes + int64(w.parts+cells)*partBytes
	left := max(w.memory-held, w.memory/4)
	w.partLimit = int64(memory.Window(left, 2*copyBytes, partCopies))
}

func (w *blockWriter) close() {
	w.cancel(nil)
	w.crew.wait()
	_ = w.shelf.file.Close() // Nothing on the shelf is needed any more.
}

// copyFrom takes over the blocks of an archive, and what its trunk has learnt.
func (w *blockWriter) copyFrom(old *blockReader) error {
	for i := range old.blocks {
		data, err := old.stored(i)
		if err != nil {
			return err
		}
		b := &newBlock{blockEntry: old.blocks[i].blockEntry, done: make(chan struct{})}
		close(b.done)
		b.stored, err = w.shelf.put(data)
		if err != nil {
			return err
		}
		if b.method == trunk {
			if err := old.decode(i); err != nil {
				return err
			}
		}
		w.enlist(b)
	}
	if w.tip != nil {
		w.tip.end = old.learnt.Clone()
	}
	return nil
}

func (w *blockWriter) enlist(b *newBlock) {
	w.blocks = append(w.blocks, b)
	w.parts += b.Parts
	w.branched = w.branched || b.method == branch
	if b.method == trunk {
		w.tip = b
		w.trunkCopies += b.copies
	}
}

func (w *blockWriter) register(part *newPart) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.bases[part.number] = part
}

// base is the block.Bases of those that are registered.
func (w *blockWriter) base(number int) ([]byte, bool, error) {
	w.mu.Lock()
	part := w.bases[number]
	w.mu.Unlock()
	if part == nil {
		return nil, false, errBase
	}
	data, err := w.shelf.get(part.data)
	return data, part.holdsBytes, err
}

// put adds a part, which stores so many copies, to a block. A large one gets its own.
func (w *blockWriter) put(owner *newPart, part *block.Part, base *newPart, copies int64) error {
	weight := max(copies, int64(len(part.Data)/64))
	shared := weight <= min(sharedCopies, w.partLimit/2)
	b := w.open[owner.holdsBytes]
	// A part of bytes is decoded with its base at hand, so that must be in an earlier block.
	if b != nil && base != nil && base.block == b && owner.holdsBytes {
		w.start(b)
		b = nil
	}
	if b == nil || !shared {
		b = &newBlock{done: make(chan struct{})}
	}
	b.parts = append(b.parts, part)
	b.owners = append(b.owners, owner)
	b.bases = append(b.bases, base)
	b.copies += copies
	b.weight += weight
	owner.block = b
	if shared {
		w.open[owner.holdsBytes] = b
	}
	if !shared || b.weight > min(4*sharedCopies, w.partLimit/2) {
		w.start(b)
	}
	return context.Cause(w.ctx)
}

// putZstandard adds a block of one part of bytes, which the general compressor packs.
func (w *blockWriter) putZstandard(owner *newPart, data []byte) error {
	b := &newBlock{done: make(chan struct{}), weight: int64(len(data) / zstdPerUnit)}
	b.method = zstandard
	b.parts = []*block.Part{{Kind: block.Bytes, Data: data}}
	b.owners, b.bases = []*newPart{owner}, []*newPart{nil}
	w.start(b)
	return context.Cause(w.ctx)
}

// flush starts the open blocks, so that no two members wait for one block.
func (w *blockWriter) flush() error {
	for _, holdsBytes := range []bool{false, true} {
		if b := w.open[holdsBytes]; b != nil {
			w.start(b)
		}
	}
	return context.Cause(w.ctx)
}

// start numbers a block's parts and has it encoded, after those that it builds on.
func (w *blockWriter) start(b *newBlock) {
	if holdsBytes := b.owners[0].holdsBytes; w.open[holdsBytes] == b {
		delete(w.open, holdsBytes)
	}
	for _, base := range b.bases {
		if base != nil && base.block != nil && base.block != b {
			w.start(base.block)
		}
	}
	b.firstPart = w.parts
	b.Parts = len(b.parts)
	for i, owner := range b.owners {
		owner.block = nil
		owner.number = b.firstPart + i
		if base := b.bases[i]; base != nil {
			b.parts[i].Base = base.number
			w.register(base)
		}
	}
	// A patch is decoded with its base, which may be large, so no other member should need it.
	patches := slices.ContainsFunc(b.parts, func(p *block.Part) bool { return p.Kind == block.Patch })
	switch {
	case b.method == zstandard:
	case w.branched || w.trunkCopies >= trunkCopies:
		b.method, b.parent = branch, w.tip
	case b.copies <= trunkCopies && !patches:
		b.method, b.parent = trunk, w.tip
	default:
		b.method = alone
	}
	b.partLimit = w.partLimit
	w.enlist(b)
	w.crew.start(2*coder.StateBytes+b.weight*copyBytes, func() {
		defer close(b.done)
		b.err = w.encode(b)
		b.parts = nil
		b.owners = nil
		b.bases = nil
		if b.err != nil {
			w.cancel(b.err)
		}
	})
}

func (w *blockWriter) encode(b *newBlock) (err error) {
	var data []byte
	if b.method == zstandard {
		b.Allowance = b.weight + 1
		data, err = w.compress(b.parts[0].Data, b.Allowance)
	} else {
		data, err = w.predict(b)
	}
	if err != nil {
		return err
	}
	b.size = int64(len(data))
	b.checksum = checksum(data)
	b.stored, err = w.shelf.put(data)
	return err
}

func (w *blockWriter) predict(b *newBlock) ([]byte, error) {
	mostMined := b.partLimit
	if b.partLimit < partCopies {
		mostMined /= 4
	}
	encoder := block.Prepare(w.ctx, b.parts, w.effort, mostMined)
	var start *coder.State
	if b.parent != nil {
		<-b.parent.done
		if b.parent.err != nil {
			return nil, b.parent.err
		}
		start = b.parent.end
	}
	encoder.Overlap = memory.Budget(w.memory) >= roomyBytes
	encoded, err := encoder.Encode(start, w.base)
	if err != nil {
		return nil, err
	}
	b.Header = encoded.Header
	if b.method == trunk {
		b.end = encoded.End
		start.Release()
	} else {
		encoded.End.Release()
	}
	return encoded.Data, nil
}

var zstdLevels = [...]zstd.EncoderLevel{layout.Fast: zstd.SpeedDefault, layout.Balanced: zstd.SpeedBetterCompression, layout.Smallest: zstd.SpeedBestCompression}

func (w *blockWriter) compress(plain []byte, allowance int64) ([]byte, error) {
	encoder, err := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstdLevels[w.effort]), zstd.WithEncoderConcurrency(1),
		zstd.WithEncoderCRC(false), zstd.WithSingleSegment(true))
	if err != nil {
		return nil, err
	}
	data := encoder.EncodeAll(plain, nil)
	back, err := unzstd(data, allowance)
	if err != nil || !bytes.Equal(back, plain) {
		return nil, errors.New("verification failed: bytes do not come back as they were")
	}
	return data, encoder.Close()
}

// finish waits for all blocks, and returns their entries.
func (w *blockWriter) finish() ([]blockEntry, error) {
	w.crew.wait()
	var entries []blockEntry
	for _, b := range w.blocks {
		entries = append(entries, b.blockEntry)
	}
	return entries, context.Cause(w.ctx)
}

func (w *blockWriter) writeTo(out io.Writer) error {
	for _, b := range w.blocks {
		data, err := w.shelf.get(b.stored)
		if err != nil {
			return err
		}
		if checksum(data) != b.checksum {
			return errors.New("verification failed: a block has changed in the temporary file")
		}
		if _, err := out.Write(data); err != nil {
			return err
		}
	}
	return nil
}
