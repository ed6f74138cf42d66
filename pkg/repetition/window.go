package repetition

import (
	"context"
	"errors"
	"math"

	"github.com/oasispipe/oasispipe/internal/cells/distinct"
	"github.com/oasispipe/oasispipe/internal/cells/patternname"
	"github.com/oasispipe/oasispipe/internal/cells/sealed"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/parallel"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A window is measured in positions. An element weighs as much as elementWeight
// of them, and each takes up to bytesPerPosition while it is arranged.
const (
	elementWeight    = 16
	bytesPerPosition = 200
	defaultWindow    = 2 << 20
)

// A stage is the sink that gathers a window.
type stage struct {
	ctx      context.Context
	dst      layout.Sink
	options  Options
	capacity int
	weight   int
	parts    []*part
	// stored is the input, and sealed its cells that get no new ones. Both are nil
	// if none does. made are the names of the new cells.
	stored       *store.Layout
	sealed, made map[string]bool
	// late are new cells that wait for the end of the cell that places them.
	late  []layout.Record
	tally totals
	// list is that of the last element, or nil.
	list *layout.Repetition

	gatherer gatherer
	workers  parallel.Pool[worker]
}

// A part is what a window has of one cell.
type part struct {
	name string
	// start is nil if an earlier window began the cell.
	start    *layout.Cell
	notes    []layout.Record
	elements []*layout.Element
	jobs     []*job
	// alone are the elements that are in no job.
	alone []*layout.Element
}

func newStage(ctx context.Context, dst layout.Sink, options Options) *stage {
	perPosition := bytesPerPosition
	if options.makesCells() {
		perPosition = bytesPerPosition / 2 // It starts only when the stages before it have ended.
	}
	capacity := memory.Window(options.Memory, perPosition, defaultWindow)
	if layout.Effort(options.Effort) == layout.Fast {
		capacity = (capacity + 1) / 2 // so that more of the work is done while the input is still read
	}
	return &stage{ctx: ctx, dst: dst, options: options, capacity: capacity, made: map[string]bool{}, tally: totals{priced: options.EstimateBytes}}
}

// read takes a layout. Where new cells are allowed it stores it first, since the
// last placement may still seal any cell.
func (s *stage) read(src layout.Source) error {
	if !s.options.makesCells() {
		return layout.Copy(s, src)
	}
	// The commands check the limits as they read.
	unlimited := layout.Limits{Depth: math.MaxInt64}
	stored, closed, err := sealed.Load(src, store.Options{Memory: s.options.Memory, Limits: unlimited})
	if err != nil {
		return err
	}
	s.stored = stored
	s.sealed = closed
	return errors.Join(stored.WriteAll(pipe.Sink(s.ctx, s)), stored.Close())
}

func (s *stage) Write(record layout.Record) error {
	switch r := record.(type) {
	case *layout.Header:
		return s.writeHeader(*r)
	case *layout.Cell:
		// A cell that fits the window is not cut for the sake of those before it.
		if s.weight > s.capacity/8 {
			if err := s.flush(true); err != nil {
				return err
			}
		}
		s.parts = append(s.parts, &part{name: r.Name, start: r})
		s.weight += elementWeight
	case *layout.Element:
		return s.add(r)
	case *layout.Separator:
	default:
		if len(s.parts) == 0 {
			return s.dst.Write(record)
		}
		current := s.parts[len(s.parts)-1]
		current.notes = append(current.notes, record)
	}
	return nil
}

func (s *stage) writeHeader(header layout.Header) error {
	header.Repetitions = s.options.Types
	header.KeepHierarchy = s.options.KeepHierarchy
	header.AddCells = !s.options.KeepHierarchy
	if err := s.dst.Write(&header); err != nil {
		return err
	}
	if header.Shard.Count <= 1 || s.options.Method != Priced || layout.Effort(s.options.Effort) == layout.Fast {
		return nil
	}
	return s.dst.Write(&layout.Note{Tag: wire.ShrunkNote})
}

func (s *stage) add(e *layout.Element) error {
	if len(s.parts) == 0 {
		return s.dst.Write(e) // for the sink to refuse
	}
	// A window ends between two lists if it can, and holds each only once.
	sharing := distinct.SameList(e.Rep, s.list)
	if s.weight >= s.capacity && (!sharing || s.weight >= s.capacity+s.capacity/2) {
		if err := s.flush(false); err != nil {
			return err
		}
	}
	if sharing && e.Rep != s.list {
		lighter := *e
		lighter.Rep = s.list
		e = &lighter
	}
	s.list = e.Rep
	current := s.parts[len(s.parts)-1]
	current.elements = append(current.elements, e)
	s.weight += elementWeight + len(e.At) + len(e.Points)
	if e.Rep != nil && !sharing {
		s.weight += len(e.Rep.Offsets)
	}
	return nil
}

// flush arranges and writes the window. ended says that its last cell is complete.
func (s *stage) flush(ended bool) error {
	var jobs []*job
	for _, p := range s.parts {
		p.jobs, p.alone = s.gatherer.gather(p.elements, s.options.Method)
		for _, j := range p.jobs {
			j.stays = s.stored == nil || s.sealed[p.name]
		}
		p.elements = nil
		jobs = append(jobs, p.jobs...)
	}
	allowUnfolding(jobs, s.capacity)
	s.workers.Each(len(jobs), func(w *worker, i int) {
		if s.ctx.Err() != nil {
			return
		}
		w.stop = s.ctx.Done()
		w.solve(jobs[i], s.options)
	})
	if s.options.reordersLists() {
		for _, p := range s.parts {
			s.reorderLists(p.jobs)
		}
	}
	if s.options.EstimateBytes {
		s.workers.Each(len(jobs), func(w *worker, i int) { w.appraise(jobs[i]) })
	}
	if err := s.ctx.Err(); err != nil {
		return err
	}
	parts := s.parts
	s.parts, s.weight = nil, 0
	for i, p := range parts {
		if !ended && i == len(parts)-1 {
			s.parts = []*part{{name: p.name}}
		}
		if err := s.write(p); err != nil {
			return err
		}
	}
	if !ended {
		return nil
	}
	return s.writeLate()
}

func (s *stage) write(p *part) error {
	for _, j := range p.jobs {
		for _, array := range j.arrays {
			j.out = append(j.out, s.irregularArray(p.name, array))
		}
	}
	if p.start != nil {
		if err := s.writeLate(); err != nil {
			return err
		}
		p.notes = append([]layout.Record{p.start}, p.notes...)
	}
	for _, record := range p.notes {
		if err := s.dst.Write(record); err != nil {
			return err
		}
	}
	for _, j := range p.jobs {
		s.tally.add(j)
		if j.doubled != nil {
			s.options.Warnings.AddElement("overlapping repetitions double shapes, as --allow-overlap allows", p.name, j.doubled)
		}
		for _, e := range j.out {
			if err := s.dst.Write(e); err != nil {
				return err
			}
		}
		*j = job{}
	}
	for _, e := range p.alone {
		s.tally.addAlone(e)
		if err := s.dst.Write(e); err != nil {
			return err
		}
	}
	return nil
}

// irregularArray queues the cell for an array's row, and returns its placement.
func (s *stage) irregularArray(owner string, array irregular) *layout.Element {
	column := &layout.Element{Shape: layout.Shape{Kind: layout.Placement, Cell: owner}, At: array.at, Rep: array.column}
	// The owner and the place go into the name, so that each shard's is its own.
	name := patternname.InStream([]*layout.Element{array.row, column})
	for s.made[name] || s.stored.Node(name) != nil {
		name += "_"
	}
	s.made[name] = true
	column.Cell = name
	s.late = append(s.late, &layout.Cell{Name: name, Pattern: true}, array.row)
	return column
}

func (s *stage) writeLate() error {
	for _, record := range s.late {
		if err := s.dst.Write(record); err != nil {
			return err
		}
	}
	s.late = nil
	return nil
}
