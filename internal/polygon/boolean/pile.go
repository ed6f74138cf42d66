package boolean

import (
	"math"

	"github.com/oasispipe/oasispipe/internal/container"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

const (
	itemBytes   = 80 // with its sort keys
	figureBytes = 200
	pointBytes  = 16
	blockItems  = 1 << 10
	// sampleWeight is the number of vertices that one box of a sample stands for.
	sampleWeight = 1 << 10
)

// A pile holds items, and gives them back by their lower edge, those of one
// height in the order of their arrival. What exceeds the workspace's budget
// waits on disk in sorted runs, which changes nothing in that order.
type pile struct {
	space *Workspace

	blocks  [][]item // so that growing copies nothing
	held    int
	bytes   int64
	last    *figure
	order   []int32 // of the held items, once they are sorted
	readers int
	runs    []byteRange

	extent  geom.Box
	slanted bool
	// sample has the boxes of some items, and the next is due after more weight.
	sample []geom.Box
	due    int
}

type byteRange struct{ from, to int64 }

func (w *Workspace) newPile() *pile {
	p := &pile{space: w, extent: geom.EmptyBox()}
	w.piles = append(w.piles, p)
	return p
}

func (f *figure) bytes() int64 { return figureBytes + 2*pointBytes*int64(f.weight) }

func (p *pile) push(it item) error {
	if p.held == len(p.blocks)*blockItems {
		if err := p.space.options.Context.Err(); err != nil {
			return err
		}
		p.blocks = append(p.blocks, make([]item, 0, min(p.held+1, blockItems)))
	}
	block := &p.blocks[p.held/blockItems]
	*block = append(*block, it)
	p.held++
	p.note(&it)
	bytes := int64(itemBytes)
	if it.figure != nil && it.figure != p.last {
		p.last = it.figure
		bytes += it.figure.bytes()
	}
	p.bytes += bytes
	p.space.held += bytes
	if p.space.held < p.space.budget && p.held < math.MaxInt32 {
		return nil
	}
	return p.space.spill()
}

func (p *pile) pushAll(items []item) error {
	for _, it := range items {
		if err := p.push(it); err != nil {
			return err
		}
	}
	return nil
}

// note keeps what is known of a pile without reading it.
func (p *pile) note(it *item) {
	p.extent = p.extent.Union(it.box)
	p.slanted = p.slanted || it.slanted()
	p.due -= it.weight()
	if p.due < 0 {
		p.sample = append(p.sample, it.box)
		// Uneven steps keep the sample from falling in step with an array.
		p.due = sampleWeight/2 + len(p.sample)*633%sampleWeight
	}
}

func (p *pile) at(i int32) *item { return &p.blocks[i/blockItems][i%blockItems] }

func (p *pile) sort() {
	if len(p.order) == p.held {
		return
	}
	var s sorter
	p.order = s.points(p.held, func(i int) geom.Point { return geom.Pt(0, p.at(int32(i)).box.Min.Y) })
}

// spill moves the held items to disk.
func (p *pile) spill() error {
	p.sort()
	disk := p.space.disk
	start := disk.Size()
	var buffer []byte
	var height int64
	for n, i := range p.order {
		buffer = p.space.appendItem(buffer, p.at(i), height)
		height = p.at(i).box.Min.Y
		if len(buffer) >= runBuffer || n == len(p.order)-1 {
			if _, err := disk.Write(buffer); err != nil {
				return err
			}
			buffer = buffer[:0]
		}
	}
	p.runs = append(p.runs, byteRange{start, disk.Size()})
	p.forget()
	return nil
}

// forget drops the held items of a pile that is not being read.
func (p *pile) forget() {
	p.space.held -= p.bytes
	p.blocks = nil
	p.order = nil
	p.last = nil
	p.held, p.bytes = 0, 0
}

// A cursor reads the piles of both operands together, from the bottom up.
type cursor struct {
	piles []*pile
	runs  container.Heap[*run]
}

// openCursor starts reading. The piles stay as they are until close, and so do
// not count against the budget.
func openCursor(operands [2][]*pile) (*cursor, error) {
	c := &cursor{}
	c.runs.Less = (*run).before
	var runs []*run
	for operand, piles := range operands {
		for _, p := range piles {
			if p.readers == 0 {
				p.space.held -= p.bytes
			}
			p.readers++
			p.sort()
			c.piles = append(c.piles, p)
			for _, bytes := range p.runs {
				runs = append(runs, p.space.openRun(bytes, uint8(operand)))
			}
			runs = append(runs, &run{pile: p, order: p.order, operand: uint8(operand)})
		}
	}
	for rank, r := range runs {
		if err := r.advance(); err != nil {
			c.close()
			return nil, err
		}
		r.rank = rank
		c.runs.Push(r)
	}
	return c, nil
}

func (c *cursor) close() {
	for _, p := range c.piles {
		p.readers--
		if p.readers == 0 {
			p.space.held += p.bytes
		}
	}
}

// height returns the lower edge of the next item, or math.MaxInt64 at the end.
func (c *cursor) height() int64 { return c.runs.Least().head.box.Min.Y }

// pop appends items of about the given weight to batch.
func (c *cursor) pop(batch []item, weight int) ([]item, error) {
	for weight > 0 && c.height() < math.MaxInt64 {
		r := c.runs.Least()
		for y := c.height(); weight > 0 && r.head.box.Min.Y == y; {
			batch = append(batch, r.head)
			weight -= r.head.weight()
			if err := r.advance(); err != nil {
				return nil, err
			}
		}
		c.runs.Replace(r)
	}
	return batch, nil
}

// eachItem visits the items of both operands, from the bottom up.
func eachItem(operands [2][]*pile, visit func(*item) error) error {
	c, err := openCursor(operands)
	if err != nil {
		return err
	}
	defer c.close()
	var batch []item
	for c.height() < math.MaxInt64 {
		batch, err = c.pop(batch[:0], 4*blockItems)
		if err != nil {
			return err
		}
		for i := range batch {
			if err := visit(&batch[i]); err != nil {
				return err
			}
		}
	}
	return nil
}
