package shard

import (
	"errors"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/region"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A cutter writes the shards from first to before end, of count, from 0.
type cutter struct {
	count      int64
	first, end int
	limits     layout.Limits

	*store.Layout
	sealed  map[string]bool
	weights []int64 // by Node.Index
	total   int64   // of the cells that are no patterns
	// regions has the parts of the latest cell that was cut, which is divided.
	// Shards are written in order, so no earlier one is needed again.
	regions *region.Spool
	divided *hierarchy.Node
	// written has the patterns that the shard at hand has so far.
	written map[*hierarchy.Node]bool
}

func (c *cutter) run(src layout.Source, each func(int64, func(layout.Sink) error) error) (err error) {
	if err := c.limits.Validate(); err != nil {
		return err
	}
	// The least budget keeps memory from growing with the number of shapes.
	c.Layout = store.New(store.Options{Memory: memory.Least, Limits: c.limits})
	defer func() { err = errors.Join(err, c.dropRegions(), c.Close()) }()
	id, err := c.load(src)
	if err != nil {
		return err
	}
	if err := c.weigh(); err != nil {
		return err
	}
	spans := c.spans()
	for shard := c.first; shard < c.end; shard++ {
		for len(spans) > 0 && spans[0].last < shard {
			spans = spans[1:]
		}
		err := each(int64(shard+1), func(dst layout.Sink) error { return c.writeShard(dst, shard, id, spans) })
		if err != nil {
			return err
		}
	}
	return nil
}

// writeShard takes the spans from the shard's first one on.
func (c *cutter) writeShard(dst layout.Sink, shard int, id uint64, spans []span) error {
	header := *c.Header
	header.Shard = layout.Shard{Index: uint64(shard + 1), Count: uint64(c.count), ID: id}
	c.Header = &header
	if err := c.WriteHead(dst); err != nil {
		return err
	}
	c.written = map[*hierarchy.Node]bool{}
	for _, s := range spans {
		var err error
		switch {
		case s.first > shard:
			return nil
		case s.first == s.last:
			err = c.writeWhole(dst, s.cell)
		default:
			err = c.writeRegion(dst, s, shard-s.first)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// writeWhole writes a cell after the patterns that it needs.
func (c *cutter) writeWhole(dst layout.Sink, cell *hierarchy.Node) error {
	for _, child := range cell.Children {
		if err := c.writePattern(dst, child); err != nil {
			return err
		}
	}
	if err := c.writeStart(dst, cell); err != nil {
		return err
	}
	return layout.Copy(dst, c.Body(cell))
}

// writeStart starts a cell, with what a stage could not tell of it from one shard.
func (c *cutter) writeStart(dst layout.Sink, cell *hierarchy.Node) error {
	if err := dst.Write(cell.Cell); err != nil || !c.sealed[cell.Name] {
		return err
	}
	return dst.Write(&layout.Note{Tag: wire.SealedNote})
}

// writePattern writes a cell if it is a pattern that the shard lacks.
func (c *cutter) writePattern(dst layout.Sink, cell *hierarchy.Node) error {
	if !cell.Dissolves() || c.written[cell] {
		return nil
	}
	c.written[cell] = true
	return c.writeWhole(dst, cell)
}

// writeRegion writes one part of a cell, after the patterns that this part
// places. Any other would become a top cell.
func (c *cutter) writeRegion(dst layout.Sink, s span, part int) error {
	if c.divided != s.cell {
		if err := c.divide(s); err != nil {
			return err
		}
	}
	if slices.ContainsFunc(s.cell.Children, (*hierarchy.Node).Dissolves) {
		err := c.regions.Visit(part, layout.SinkFunc(func(record layout.Record) error {
			if e, ok := record.(*layout.Element); ok && e.Kind == layout.Placement {
				return c.writePattern(dst, c.Node(e.Cell))
			}
			return nil
		}))
		if err != nil {
			return err
		}
	}
	if err := c.writeStart(dst, s.cell); err != nil {
		return err
	}
	return c.regions.Visit(part, dst)
}

// divide sorts a cell into the regions of the shards that are wanted.
func (c *cutter) divide(s span) error {
	if err := c.dropRegions(); err != nil {
		return err
	}
	tree, err := c.tree(s)
	if err != nil {
		return err
	}
	first := max(c.first, s.first)
	end := min(c.end, s.last+1)
	c.regions = region.NewSpool(tree, first-s.first, end-s.first, memory.Tiled.Of(memory.Least))
	err = layout.Copy(layout.SinkFunc(c.addToRegions), c.Body(s.cell))
	if err == nil {
		c.divided = s.cell
	}
	return err
}

func (c *cutter) addToRegions(record layout.Record) error {
	switch r := record.(type) {
	case *layout.Element:
		items, rep, _ := c.items(r)
		return c.regions.Add(layout.Element{Shape: r.Shape, Rep: rep, Piece: r.Piece, SymbolBits: r.SymbolBits}, items)
	case *layout.Note:
		// Lower tags, like separators, speak of the elements around them.
		if r.Tag >= wire.FirstUserTag {
			return c.regions.AddTo(0, r)
		}
	}
	return nil
}

func (c *cutter) dropRegions() error {
	regions := c.regions
	c.regions, c.divided = nil, nil
	if regions == nil {
		return nil
	}
	return regions.Close()
}
