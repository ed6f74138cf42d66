package encode

import (
	"cmp"
	"slices"

	"github.com/oasispipe/oasispipe/internal/oasis/deflate"
	"github.com/oasispipe/oasispipe/internal/oasis/spec"
	"github.com/oasispipe/oasispipe/internal/parallel"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// windowWeight is the size of the window. Only tests change it.
var windowWeight = 24 << 20

// window returns the weight at which a batch is full. Within a given budget, the
// window makes room for the names of cells and the strings that are remembered.
func (w *Writer) window() int {
	const (
		share      = 6              // of the budget, since two windows and the stages before must fit
		cellWeight = 512            // here and in the stages before
		textWeight = 2 * nameWeight // with its string, and its part of a deflated table
		leastPart  = 8              // of a window still holds several units
	)
	if w.options.Memory <= 0 {
		return windowWeight
	}
	texts := len(w.textStrings.index) + len(w.propStrings.index)
	held := int64(w.cellNames.checker.Len())*cellWeight + int64(texts)*textWeight
	left := w.options.Memory/share - held
	return int(min(max(left, int64(windowWeight/leastPart)), int64(windowWeight)))
}

// About how many bytes of memory things take in the window.
const (
	pieceWeight    = 400
	groupWeight    = 160 // in a slice that doubles
	recordWeight   = 80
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
	source  string     // the cell's name in the layout
	props   []property // after START or CELL
	pattern bool
	groups  []group
	reps    map[string]*repetition
	units   []*unit
	blocks  []block
	weight  int
	digest  digest // or zero
	twin    *piece // an equal one, whose blocks serve
}

// A group is a record at each of some positions, moved by its own.
type group struct {
	record
	positions []geom.Point
}

// A seam is where a batch ends.
type seam uint8

const (
	withinCell seam = iota
	betweenCells
	atEnd
)

// seal numbers the new names of the batch, and hands it to the background.
func (w *Writer) seal(at seam) {
	w.wait()
	if w.err != nil {
		return
	}
	w.linkCells()
	pieces := w.batch.pieces
	w.batch = batch{}
	sortCells(pieces, at == withinCell)
	w.cellNames.numberNew(pieces)
	w.textStrings.numberSorted(0)
	w.propNames.numberSorted(0)
	w.propStrings.numberSorted(shared)
	if len(w.propStrings.index) > w.mostStrings() {
		clear(w.propStrings.index) // This table may hold a string twice.
	}
	w.inline.rank()
	w.busy = make(chan error, 1)
	go func(done chan<- error) { done <- w.writeBatch(pieces, at == atEnd) }(w.busy)
}

// sortCells puts the whole cells of a batch in the order of their names, after
// the pattern cells, if the name table is then clearly smaller.
func sortCells(pieces []*piece, open bool) {
	if open {
		pieces = pieces[:len(pieces)-1]
	}
	if len(pieces) > 0 && pieces[0].cell == nil {
		pieces = pieces[1:]
	}
	tableBits := func(pieces []*piece) int {
		var table []byte
		for _, p := range pieces {
			if !p.pattern {
				table = append(appendString(append(table, spec.CellName), p.cell.text), spec.Property, 0, 0, valueUint)
			}
		}
		return deflate.Estimate(table)
	}
	rank := func(p *piece) int {
		if p.pattern {
			return 0
		}
		return 1
	}
	sorted := slices.Clone(pieces)
	slices.SortStableFunc(sorted, func(a, b *piece) int {
		if a.pattern || b.pattern {
			return cmp.Compare(rank(a), rank(b))
		}
		return compareNames(a.cell, b.cell)
	})
	const worthwhile = 16 * 8
	if tableBits(sorted)+worthwhile < tableBits(pieces) {
		copy(pieces, sorted)
	}
}

func (w *Writer) writeBatch(pieces []*piece, last bool) error {
	parallel.Each(len(pieces), func(h *hasher, i int) { h.hash(pieces[i]) })
	distinct := w.twins.find(pieces)
	if err := w.plan(distinct, last && pieces[0].head != nil); err != nil {
		return err
	}
	var blocks []*block
	for _, p := range distinct {
		for i := range p.blocks {
			blocks = append(blocks, &p.blocks[i])
		}
	}
	// Spelling the strings now frees their memory, and keeps Close short.
	if t := &w.propStrings; len(t.entries) >= manyStrings || last && t.retired > 0 {
		blocks = append(blocks, t.retire()...)
	}
	w.compress(blocks)
	if err := w.ctx.Err(); err != nil {
		return err
	}
	w.twins.keep(distinct)
	for _, p := range pieces {
		if p.cell != nil {
			*w.cellNames.offsets.At(p.cell.number) = w.out.cells.Size()
		}
		if err := w.out.hold(p); err != nil {
			return err
		}
	}
	return nil
}

// plan orders and spells the records of pieces, and numbers their fresh strings.
func (w *Writer) plan(pieces []*piece, whole bool) error {
	w.planners.Each(len(pieces), func(p *planner, i int) { pieces[i].cut(&p.sorter, w.effort > layout.Fast) })
	var units []*unit
	strings := &w.propStrings
	for _, p := range pieces {
		for _, u := range p.units {
			u.firstString = strings.size()
			for i := range u.records {
				strings.entries = u.records[i].appendFresh(strings.entries)
			}
			units = append(units, u)
		}
	}
	w.allowance.grant(units, whole)
	// The longest go first, so that the cores end together.
	slices.SortFunc(units, func(a, b *unit) int { return cmp.Compare(len(b.records), len(a.records)) })
	w.planners.Each(len(units), func(p *planner, i int) {
		if w.ctx.Err() != nil {
			return
		}
		p.effort = w.effort
		p.raw = w.options.NoCBlocks
		p.encode(units[i])
	})
	if err := w.ctx.Err(); err != nil {
		return err
	}
	for _, p := range pieces {
		for _, u := range p.units {
			for _, n := range u.strings {
				strings.entries[n.number-strings.retired], n.fresh = n, false
			}
			p.blocks = gather(p.blocks, u.blocks)
		}
		p.units = nil
	}
	return nil
}
