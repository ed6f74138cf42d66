package oasisenc

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// windowWeight is the size of the window. Only tests change it.
var windowWeight = 24 << 20

// About how many bytes of memory things take in the window.
const (
	pieceWeight    = 400
	recordWeight   = 48
	figureWeight   = 80
	detailWeight   = 200
	pointWeight    = 24
	repWeight      = 64
	propertyWeight = 48
	valueWeight    = 24
)

// A batch is the content of the window.
type batch struct {
	pieces []*piece
	weight int
}

// A piece is the start of the file, or what the window holds of one cell.
type piece struct {
	head    []byte     // the magic and START
	cell    *name      // set if the piece starts the cell
	props   []property // of the file
	records []record
	reps    map[string]*repetition
	units   []*unit
	blocks  []block
}

// seal numbers the new names of the batch, and hands it to the background.
func (w *Writer) seal() {
	if w.wait(); w.err != nil {
		return
	}
	pieces := w.batch.pieces
	w.batch = batch{}
	w.numberCells(pieces)
	w.textStrings.numberSorted(0)
	w.propNames.numberSorted(0)
	w.propStrings.numberSorted(shared)
	w.busy = make(chan error, 1)
	go func(done chan<- error) { done <- w.writeBatch(pieces) }(w.busy)
}

// numberCells follows the order of definition, so that offsets and the
// counters of pattern cells rise through the table.
func (w *Writer) numberCells(pieces []*piece) {
	t := &w.cellNames
	names := make([]*name, 0, len(t.pending))
	defined := map[*name]bool{}
	for _, p := range pieces {
		if p.cell != nil && p.cell.number == unnumbered {
			names, defined[p.cell] = append(names, p.cell), true
		}
	}
	for _, n := range t.pending {
		if !defined[n] {
			names = append(names, n)
		}
	}
	t.number(names)
	t.pending = nil
}

func (w *Writer) writeBatch(pieces []*piece) error {
	parallel(len(pieces), func() func(int) {
		return func(i int) { pieces[i].cut(w.options.Effort) }
	})
	var units []*unit
	strings := &w.propStrings
	for _, p := range pieces {
		for _, u := range p.units {
			u.start.fresh = len(strings.entries)
			strings.entries = append(strings.entries, make([]*name, u.freshStrings())...)
			units = append(units, u)
		}
	}
	parallel(len(units), func() func(int) {
		p := planner{effort: w.options.Effort, raw: w.options.NoCBlocks}
		return func(i int) { p.encode(units[i]) }
	})
	var blocks []*block
	for _, p := range pieces {
		for _, u := range p.units {
			for i, n := range u.used {
				n.number = u.start.fresh + i
				strings.entries[n.number] = n
			}
			p.blocks = gather(p.blocks, u.blocks)
		}
		p.units, p.records, p.reps = nil, nil, nil
		for i := range p.blocks {
			blocks = append(blocks, &p.blocks[i])
		}
	}
	w.compress(blocks)
	for _, p := range pieces {
		if w.out.write(p.head); p.cell != nil {
			p.cell.offset = w.out.offset
			w.out.write(appendUint([]byte{idCell}, uint64(p.cell.number)))
		}
		for _, b := range p.blocks {
			w.out.write(b.data)
		}
	}
	return w.out.flush()
}

// parallel runs the jobs below n on all cores. Each core calls worker once, for
// a function with its own scratch space.
func parallel(n int, worker func() func(job int)) {
	var next atomic.Int64
	var group sync.WaitGroup
	for range min(n, runtime.GOMAXPROCS(0), maxWorkers) {
		group.Go(func() {
			run := worker()
			for job := int(next.Add(1)) - 1; job < n; job = int(next.Add(1)) - 1 {
				run(job)
			}
		})
	}
	group.Wait()
}

// maxWorkers bounds the scratch space; one window has no work for more.
const maxWorkers = 8
