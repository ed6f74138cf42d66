package archive

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sort"
	"sync"
	"sync/atomic"

	"github.com/klauspost/compress/zstd"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/block"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/content"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// unitBytes is about the memory that decoding takes for each unit of a block's allowance.
const unitBytes = 48

// A blockReader decodes blocks when they are first needed, and shelves their parts.
type blockReader struct {
	ctx     context.Context
	cancel  context.CancelFunc
	file    *io.SectionReader
	options ReaderOptions
	blocks  []readBlock
	shelf   *shelf
	crew    *crew
	// prefetching waits for the goroutines that hand blocks to the crew.
	prefetching sync.WaitGroup
	// learnt is the state after the trunk blocks that have been decoded.
	learnt *coder.State
	// waiting counts the blocks that hold a state while another is decoded for them.
	waiting atomic.Int32
}

type readBlock struct {
	blockEntry
	// parent is the trunk block that must be decoded first, or -1.
	parent int
	queued bool

	once  sync.Once
	tried atomic.Bool
	parts []shelvedPart
	err   error
}

// A shelvedPart is a block.Part whose bulk lies on a shelf.
type shelvedPart struct {
	kind          block.Kind
	name, records string
	base          int
	data, removed slot
}

func newBlockReader(ctx context.Context, file *io.SectionReader, entries []blockEntry, options ReaderOptions) *blockReader {
	r := &blockReader{file: file, options: options, shelf: newShelf(options.Memory), crew: newCrew(options.Memory)}
	r.ctx, r.cancel = context.WithCancel(ctx)
	r.blocks = make([]readBlock, len(entries))
	tip := -1
	for i, entry := range entries {
		b := &r.blocks[i]
		b.blockEntry, b.parent = entry, -1
		if entry.method == trunk || entry.method == branch {
			b.parent = tip
		}
		if entry.method == trunk {
			tip = i
		}
	}
	return r
}

func (r *blockReader) close() error {
	r.cancel()
	r.prefetching.Wait()
	r.crew.wait()
	return r.shelf.file.Close()
}

// blockOf returns the index of the block that has a part.
func (r *blockReader) blockOf(part int) int {
	return sort.Search(len(r.blocks), func(i int) bool { return r.blocks[i].firstPart > part }) - 1
}

func (e *blockEntry) memory() int64 {
	return intmath.Add(coder.StateBytes, intmath.Mul(e.Allowance, unitBytes))
}

// prefetch has the crew decode the blocks of some parts, unless memory is short.
func (r *blockReader) prefetch(spans []span) {
	var queue []int
	for _, s := range spans {
		for i := r.blockOf(s.first); s.count > 0 && i < len(r.blocks) && r.blocks[i].firstPart < s.first+s.count; i++ {
			if b := &r.blocks[i]; !b.queued && b.memory() < r.crew.budget/4 {
				b.queued = true
				queue = append(queue, i)
			}
		}
	}
	r.prefetching.Go(func() {
		for _, i := range queue {
			r.crew.start(2*r.blocks[i].memory(), func() {
				_ = r.decode(i) // The block keeps its error for whoever needs it.
			})
		}
	})
}

// decode shelves the parts of a block, unless that has been tried.
func (r *blockReader) decode(i int) error {
	b := &r.blocks[i]
	b.once.Do(func() { b.err = r.decodeOnce(i) })
	b.tried.Store(true)
	return b.err
}

// stored returns a block's bytes, once their checksum has proved right.
func (r *blockReader) stored(i int) ([]byte, error) {
	b := &r.blocks[i]
	if b.offset+b.size > r.file.Size() {
		return nil, r.damage(i, errCut)
	}
	data := make([]byte, b.size)
	if err := readAt(r.file, data, b.offset); err != nil {
		return nil, err
	}
	if checksum(data) != b.checksum {
		return nil, r.damage(i, errChecksum)
	}
	return data, nil
}

func (r *blockReader) damage(i int, err error) error {
	return &DamageError{Block: i + 1, Offset: r.blocks[i].offset, Err: err}
}

func (r *blockReader) admit(b *blockEntry) error {
	if b.method >= methodCount {
		return layout.UnsupportedError(fmt.Sprintf("a block has method %d; a newer oasispipe may read it", b.method))
	}
	if budget := memory.Budget(r.options.Memory); b.memory() > budget {
		return &layout.LimitError{What: "bytes of memory for one block", Flag: "memory", Found: uint64(b.memory()), Limit: uint64(budget)}
	}
	return errors.Join(r.ctx.Err(), r.options.Limits.CheckCopies(uint64(b.copies)))
}

func (r *blockReader) decodeOnce(i int) error {
	b := &r.blocks[i]
	data, err := r.stored(i)
	if err == nil {
		err = r.admit(&b.blockEntry)
	}
	if err == nil && b.parent >= 0 {
		err = r.decode(b.parent)
	}
	if err != nil {
		return err
	}
	for {
		err := r.attempt(i, data)
		first, postponed := errors.AsType[postponement](err)
		if !postponed {
			return err
		}
		b.parts = nil
		if err := r.decode(first.block); err != nil {
			return err
		}
	}
}

// A postponement ends the decoding of a block, to start anew after another. Each
// revision of an exact file builds on the last, and they cannot all hold a state.
type postponement struct{ block int }

func (postponement) Error() string { return "another block must be decoded first" }

// mostWaiting is the number of blocks that wait for another, and are not postponed.
const mostWaiting = 1

func (r *blockReader) attempt(i int, data []byte) error {
	b := &r.blocks[i]
	// An error that comes from elsewhere is not this block's fault.
	var foreign error
	take := func(part *block.Part) error {
		if part.Kind.HasBase() && (part.Base < 0 || part.Base >= b.firstPart+len(b.parts)) {
			return errBase
		}
		foreign = r.shelve(b, part)
		return foreign
	}
	bases := func(number int) (data []byte, holdsBytes bool, err error) {
		if number < 0 || number >= b.firstPart {
			return nil, false, errBase
		}
		data, holdsBytes, foreign = r.base(b, number)
		return data, holdsBytes, foreign
	}
	err := r.run(b, data, bases, take)
	if err == nil || foreign != nil || r.ctx.Err() != nil || errors.As(err, new(layout.UnsupportedError)) {
		return err
	}
	return r.damage(i, err)
}

// base returns the data of a part on which a block builds.
func (r *blockReader) base(b *readBlock, number int) (data []byte, holdsBytes bool, err error) {
	waiting := r.waiting.Add(1)
	defer r.waiting.Add(-1)
	// The trunk has one state, which cannot go back.
	if i := r.blockOf(number); waiting > mostWaiting && b.method != trunk && !r.blocks[i].tried.Load() {
		return nil, false, postponement{i}
	}
	part, data, err := r.part(number)
	return data, part.kind.HoldsBytes(), err
}

var errBase = errors.New("a part builds on one that cannot serve for that")

func (r *blockReader) run(b *readBlock, data []byte, bases block.Bases, take func(*block.Part) error) error {
	var state *coder.State
	switch b.method {
	case zstandard:
		plain, err := unzstd(data, b.Allowance)
		if err != nil {
			return err
		}
		return take(&block.Part{Kind: block.Bytes, Data: plain})
	case trunk:
		if r.learnt == nil {
			r.learnt = coder.NewState()
		}
		state = r.learnt
	case branch:
		state = r.learnt.Clone()
		defer state.Release()
	default:
		state = coder.NewState()
		defer state.Release()
	}
	return block.Decode(r.ctx, data, b.Header, state, bases, take)
}

// zstdPerUnit is how many bytes of a Zstandard block count as a unit of its allowance.
const zstdPerUnit = 16

func unzstd(data []byte, allowance int64) ([]byte, error) {
	most := uint64(max(allowance*zstdPerUnit, zstd.MinWindowSize))
	decoder, err := zstd.NewReader(nil, zstd.WithDecoderMaxMemory(most), zstd.WithDecoderConcurrency(1))
	if err != nil {
		return nil, err
	}
	defer decoder.Close()
	return decoder.DecodeAll(data, nil)
}

func (r *blockReader) shelve(b *readBlock, part *block.Part) error {
	data, err := r.shelf.put(part.Data)
	if err != nil {
		return err
	}
	removed, err := r.shelf.put(part.Removed)
	b.parts = append(b.parts, shelvedPart{kind: part.Kind, name: part.Name, records: part.Records, base: part.Base, data: data, removed: removed})
	return err
}

func (r *blockReader) shelved(number int) (shelvedPart, error) {
	i := r.blockOf(number)
	if err := errors.Join(r.ctx.Err(), r.decode(i)); err != nil {
		return shelvedPart{}, err
	}
	return r.blocks[i].parts[number-r.blocks[i].firstPart], nil
}

// part returns a part and its data. For a revision, those are the whole content.
func (r *blockReader) part(number int) (shelvedPart, []byte, error) {
	part, err := r.shelved(number)
	if err != nil {
		return part, nil, err
	}
	if part.kind != block.Revision {
		data, err := r.shelf.get(part.data)
		return part, data, err
	}
	var added, removed content.Builder
	for step := part; ; {
		if step.kind.HoldsBytes() {
			return part, nil, r.damage(r.blockOf(number), errBase)
		}
		if err := errors.Join(r.gather(&added, step.data), r.gather(&removed, step.removed)); err != nil {
			return part, nil, err
		}
		if step.kind != block.Revision {
			return part, content.Marshal(content.Subtract(added.Elements(), removed.Elements())), nil
		}
		step, err = r.shelved(step.base)
		if err != nil {
			return part, nil, err
		}
	}
}

func (r *blockReader) gather(into *content.Builder, from slot) error {
	data, err := r.shelf.get(from)
	if err != nil {
		return err
	}
	elements, err := content.Unmarshal(data, wire.Unlimited)
	into.AddAll(elements)
	return err
}
