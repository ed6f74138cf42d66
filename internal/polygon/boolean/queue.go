package boolean

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/spill/spool"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

const (
	itemBytes  = 64 // with its sort keys
	pointBytes = 16
	blockItems = 4 << 10
)

// A queue sorts items by their lower edge, and those of one height in the order
// of their arrival. What exceeds its budget waits on disk in sorted runs, which
// changes nothing in that order.
type queue struct {
	budget, bytes int64
	blocks        [][]item // so that growing copies nothing
	held          int
	last          *figure
	sorter        sorter
	order         []int32

	disk *spool.File
	runs []*run
}

func (q *queue) push(it item) error {
	if q.held == len(q.blocks)*blockItems {
		q.blocks = append(q.blocks, make([]item, 0, min(q.held+16, blockItems)))
	}
	block := &q.blocks[q.held/blockItems]
	*block = append(*block, it)
	q.held++
	if q.bytes += itemBytes; it.figure != q.last {
		q.last = it.figure
		for _, ring := range it.rings {
			q.bytes += 2*itemBytes + pointBytes*int64(len(ring))
		}
	}
	if q.bytes < q.budget && q.held < math.MaxInt32 {
		return nil
	}
	return q.spill()
}

func (q *queue) at(i int) *item { return &q.blocks[i/blockItems][i%blockItems] }

func (q *queue) sort() {
	q.order = q.sorter.points(q.held, func(i int) geom.Point { return geom.Pt(0, q.at(i).box.Min.Y) })
}

func (q *queue) spill() error {
	if q.disk == nil {
		q.disk = spool.New(0)
	}
	q.sort()
	start := q.disk.Size()
	var buf []byte
	for _, i := range q.order {
		buf = appendItem(buf[:0], q.at(int(i)))
		if _, err := q.disk.Write(buf); err != nil {
			return err
		}
	}
	q.runs = append(q.runs, &run{in: bufio.NewReaderSize(io.NewSectionReader(q.disk, start, q.disk.Size()-start), 32<<10)})
	for i := range q.blocks {
		clear(q.blocks[i])
		q.blocks[i] = q.blocks[i][:0]
	}
	q.held, q.bytes, q.order, q.last = 0, 0, nil, nil
	return nil
}

// start ends the pushing.
func (q *queue) start() error {
	if q.disk == nil {
		q.sort()
		q.sorter = sorter{}
		return nil
	}
	err := q.spill()
	q.blocks, q.sorter = nil, sorter{}
	for _, r := range q.runs {
		err = errors.Join(err, r.advance())
	}
	return err
}

// height returns the lower edge of the next item, or math.MaxInt64 at the end.
func (q *queue) height() int64 {
	if len(q.order) > 0 {
		return q.at(int(q.order[0])).box.Min.Y
	}
	q.runs = slices.DeleteFunc(q.runs, func(r *run) bool { return r.head.figure == nil })
	least := int64(math.MaxInt64)
	for _, r := range q.runs {
		least = min(least, r.head.box.Min.Y)
	}
	return least
}

// pop appends up to n items to batch.
func (q *queue) pop(batch []item, n int) ([]item, error) {
	for ; len(batch) < n && len(q.order) > 0; q.order = q.order[1:] {
		batch = append(batch, *q.at(int(q.order[0])))
	}
	for len(batch) < n && len(q.runs) > 0 {
		y := q.height()
		for _, r := range q.runs {
			for len(batch) < n && r.head.figure != nil && r.head.box.Min.Y == y {
				batch = append(batch, r.head)
				if err := r.advance(); err != nil {
					return nil, err
				}
			}
		}
	}
	return batch, nil
}

func (q *queue) close() error {
	if q.disk == nil {
		return nil
	}
	return q.disk.Close()
}

// The bits of an item's first number on disk. The count of rings follows them.
const (
	secondBit = 1 << iota
	cleanBit
	rectangleBit
	ringsUnit
)

func appendItem(b []byte, it *item) []byte {
	point := func(p geom.Point) { b = binary.AppendVarint(binary.AppendVarint(b, p.X), p.Y) }
	head := int64(len(it.rings))*ringsUnit + int64(it.operand)
	if it.clean {
		head |= cleanBit
	}
	if it.rings == nil {
		head |= rectangleBit
	}
	b = binary.AppendVarint(b, head)
	point(it.box.Min)
	point(it.box.Size())
	for _, ring := range it.rings {
		b = binary.AppendVarint(b, int64(len(ring)))
		for _, p := range ring {
			point(p.Sub(it.figure.box.Min))
		}
	}
	return b
}

// A run reads sorted items back. Its head has no figure once it is used up.
type run struct {
	in   *bufio.Reader
	head item
	err  error
}

func (r *run) number() int64 {
	n, err := binary.ReadVarint(r.in)
	if err != nil && r.err == nil {
		r.err = err
	}
	return n
}

func (r *run) point() geom.Point { return geom.Pt(r.number(), r.number()) }

func (r *run) advance() error {
	head := r.number()
	if errors.Is(r.err, io.EOF) {
		r.head = item{}
		return nil
	}
	at, size := r.point(), r.point()
	r.head = item{geom.Box{Min: at, Max: at.Add(size)}, rectangles[head&secondBit]}
	if head&rectangleBit != 0 {
		return r.err
	}
	f := &figure{box: geom.Box{Max: size}, operand: uint8(head & secondBit), clean: head&cleanBit != 0}
	f.rings = make([][]geom.Point, head/ringsUnit)
	for i := range f.rings {
		f.rings[i] = make([]geom.Point, r.number())
		for j := range f.rings[i] {
			f.rings[i][j] = r.point()
		}
	}
	r.head.figure = f
	return r.err
}
