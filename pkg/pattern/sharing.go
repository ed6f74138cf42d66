package pattern

import (
	"context"
	"errors"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/tile"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/parallel"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/internal/spill/spool"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	// Small cells gather in a job until it has this weight.
	jobWeight = 32 << 10
	jobsAhead = 64
	// tilesAtOnce tiles of a large cell are searched at a time, if memory allows.
	tilesAtOnce = 2
)

// weighShared is weigh for the smaller items of sharing.
func weighShared(e *layout.Element) (items, shape int64) {
	items, shape = weigh(e)
	if items == 1 && (isText(e) || e.Props != nil) {
		// It may have strings that no other has, which the writer holds too.
		shape += 4 * elementWeight
	}
	return items, shape + elementWeight
}

// sharing is the sink that lets shapes share their lists of positions. Each cell
// is searched by itself, so cells pass through on all cores as they arrive.
type sharing struct {
	ctx      context.Context
	dst      layout.Sink
	options  Options
	capacity int64
	order    hierarchy.Order
	tiles    int64

	jobs *parallel.Ordered[job]
	// next gathers the cells of a job, and started is the weight of the jobs under way.
	next    job
	started int64

	open  *body
	lists listRun
	// spilled has the open cell's elements if they outgrew a tile.
	spilled *spool.Records
}

// A job is cells that one core searches.
type job struct {
	bodies []*body
	weight int64
}

// A body is a cell, or a tile of it.
type body struct {
	cell *layout.Cell
	// kept are the records that pass as they are.
	kept     []layout.Record
	elements []*layout.Element
	weight   int64
}

// withSharing gives write the sink that shares lists, and returns the number of
// tiles that large cells were cut into.
func withSharing(ctx context.Context, dst layout.Sink, options Options, write func(layout.Sink) error) (tiles int64, err error) {
	s := &sharing{ctx: ctx, dst: dst, options: options}
	s.capacity = int64(memory.Window(options.Memory, memory.TileItemBytes, defaultTile))
	s.lists = listRun{search: s.add, keep: s.keepElement}
	s.jobs = parallel.NewOrdered(ctx, jobsAhead, s.writeJob)
	defer func() {
		s.jobs.Stop()
		err = errors.Join(err, s.closeSpool())
	}()
	if err := write(s); err != nil {
		return 0, err
	}
	if err := s.endCell(); err != nil {
		return 0, err
	}
	return s.tiles, s.drain()
}

func (s *sharing) Write(record layout.Record) error {
	if err := s.order.Add(record); err != nil {
		return err
	}
	switch r := record.(type) {
	case *layout.Cell:
		err := s.endCell()
		s.open = &body{cell: r, weight: elementWeight}
		return err
	case *layout.Element:
		// The name of a pattern cell stands for its content.
		if s.open.cell.Name == layout.ContextCell || s.open.cell.Pattern {
			return s.keepElement(r)
		}
		return s.lists.add(r)
	case *layout.Separator:
		return nil
	}
	return s.keep(record, elementWeight)
}

func (s *sharing) keepElement(e *layout.Element) error {
	return s.keep(e, elementWeight+int64(len(e.At)+len(e.Points)))
}

func (s *sharing) keep(record layout.Record, weight int64) error {
	if s.open == nil || s.spilled != nil {
		return s.dst.Write(record)
	}
	s.open.kept = append(s.open.kept, record)
	return s.grow(weight)
}

func (s *sharing) add(e *layout.Element) error {
	weight := intmath.Add(weighShared(e))
	if s.spilled != nil {
		s.open.weight = intmath.Add(s.open.weight, weight)
		return s.spilled.Write(e)
	}
	s.open.elements = append(s.open.elements, e)
	return s.grow(weight)
}

// grow adds to the open cell's weight, and keeps all that is held within one tile's.
func (s *sharing) grow(weight int64) error {
	s.open.weight = intmath.Add(s.open.weight, weight)
	if s.open.weight <= s.capacity-s.started-s.next.weight {
		return nil
	}
	if err := s.drain(); err != nil || s.open.weight <= s.capacity {
		return err
	}
	s.spilled = spool.NewRecords(s.spoolBytes())
	for _, e := range s.open.elements {
		if err := s.spilled.Write(e); err != nil {
			return err
		}
	}
	s.open.elements = nil
	return s.writeBody(s.open)
}

func (s *sharing) spoolBytes() int64 { return memory.Tiled.Of(s.options.Memory) }

func (s *sharing) closeSpool() error {
	if s.spilled == nil {
		return nil
	}
	spilled := s.spilled
	s.spilled = nil
	return spilled.Close()
}

func (s *sharing) endCell() error {
	if s.open == nil {
		return nil
	}
	if err := s.lists.end(); err != nil {
		return err
	}
	if s.spilled != nil {
		return errors.Join(s.searchTiles(), s.closeSpool())
	}
	s.next.bodies = append(s.next.bodies, s.open)
	s.next.weight += s.open.weight
	if s.next.weight < jobWeight {
		return nil
	}
	return s.start()
}

// start hands the gathered cells to a core.
func (s *sharing) start() error {
	j := s.next
	s.next = job{}
	s.started += j.weight
	return s.jobs.Go(func() job {
		for _, b := range j.bodies {
			b.elements = shareLists(s.ctx, b.elements, s.options)
		}
		return j
	})
}

// drain writes all cells before the open one.
func (s *sharing) drain() error {
	if s.next.bodies != nil {
		if err := s.start(); err != nil {
			return err
		}
	}
	return s.jobs.Wait()
}

func (s *sharing) writeJob(j job) error {
	s.started -= j.weight
	for _, b := range j.bodies {
		if err := s.writeBody(b); err != nil {
			return err
		}
	}
	return nil
}

func (s *sharing) writeBody(b *body) error {
	kept := b.kept
	b.kept = nil
	return writeCell(s.dst, b.cell, kept, b.elements)
}

// searchTiles searches the spilled elements of the open cell.
func (s *sharing) searchTiles() error {
	if err := s.options.Limits.CheckCopies(uint64(s.open.weight)); err != nil {
		return &layout.InputError{Offset: -1, Cell: s.open.cell.Name, Err: err}
	}
	large := tile.Cell{
		Elements: func(visit func(*layout.Element) error) error {
			return eachElement(s.ctx, s.spilled.Range(0, s.spilled.Size()), visit)
		},
		Weight: s.open.weight,
		Weigh:  weighShared,
	}
	searches := parallel.NewOrdered(s.ctx, tilesAtOnce, func(elements []*layout.Element) error {
		return writeCell(s.dst, nil, nil, elements)
	})
	defer searches.Stop()
	err := tile.Cut(large, s.capacity, s.spoolBytes(), func(elements []*layout.Element) error {
		s.tiles++
		err := searches.Go(func() []*layout.Element { return shareLists(s.ctx, elements, s.options) })
		if err != nil || s.hasRoomForTiles() {
			return err
		}
		return searches.Wait()
	})
	if err != nil {
		return err
	}
	return searches.Wait()
}

// hasRoomForTiles reports whether the budget holds tilesAtOnce, and the next one as it is read.
func (s *sharing) hasRoomForTiles() bool {
	return memory.Budget(s.options.Memory) >= (tilesAtOnce+1)*s.capacity*memory.TileItemBytes
}
