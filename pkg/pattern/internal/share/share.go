// Package share finds shapes of one cell that recur together, so that they can
// share one list of positions, which OASIS stores once. It makes no cells.
//
// A family is shapes at fixed offsets from each other, with the positions at
// which they all occur. Each shape starts as a family of its own, and families
// merge wherever the estimated bits fall:
//
//  1. Families whose positions differ only by a shift become one.
//  2. A family takes in every neighbour that all its copies have. That finds the
//     cells of a flattened library.
//  3. Lattices are set aside, the largest before step 2, since they cost next to
//     nothing as they are.
//  4. Samples of a family vote for neighbours that many have, and the copies with
//     those become a new family. That finds a wire's vias.
//
// A copy of a family is one item in a grid, however many shapes it has, so the
// work shrinks as families grow. It is bounded by a multiple of the copies, and a
// copy takes about 24 bytes.
package share

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/oasispipe/oasispipe/internal/cells/distinct"
	"github.com/oasispipe/oasispipe/internal/oasis/price"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A Strategy says how to search.
type Strategy struct {
	// Lattice is the size from which a lattice is set aside at the start, and
	// LateLattice that before the voting.
	Lattice, LateLattice int
	// Near is about how many items around a sample take part in a vote.
	Near int
	// Record is the price in bits of a record that reuses a list.
	Record int
	// Sweeps is how often all families vote.
	Sweeps int
	// Trust is the percentage of what a vote promises to save that is counted on.
	Trust int
}

// Standard is the strategy that does best on most layouts.
var Standard = Strategy{Lattice: 1024, LateLattice: 24, Near: 12, Record: 28, Sweeps: 1, Trust: 66}

// Thorough are strategies of which one or another does best.
var Thorough = []Strategy{
	Standard,
	{Lattice: 1024, LateLattice: 24, Near: 24, Record: 22, Sweeps: 2, Trust: 55},
	{Lattice: 24, LateLattice: 24, Near: 16, Record: 28, Sweeps: 2, Trust: 75},
}

// A finder searches one cell after another, and keeps its buffers.
type finder struct {
	strategy Strategy
	// shapes are those that recur, and origin is where the spot (0,0) lies.
	shapes []placed
	origin geom.Point
	// families are in the grid, by their numbers; settled ones take no part.
	families, settled []*family
	grid              grid
	// work counts look-ups, of which there may be up to budget.
	work, budget int

	// The rest is scratch memory.
	numbers distinct.Shapes
	steps   price.Steps
	points  []geom.Point
	found   []int32
	claims  []int32
	ballot  ballot
}

var finders = sync.Pool{New: func() any { return new(finder) }}

// A search stops after this many look-ups for each copy, and besides.
const (
	workPerCopy = 150
	workBesides = 100_000
)

// Run returns the elements of a cell, with those of a family next to each other
// and with one repetition. It empties elements. If the context ends, it stops
// searching.
func Run(ctx context.Context, elements []*layout.Element, strategy Strategy) []*layout.Element {
	f, _ := finders.Get().(*finder)
	defer finders.Put(f)
	f.strategy = strategy
	out := f.load(elements)
	f.joinCongruent()
	f.settleLattices(strategy.Lattice)
	f.index()
	f.work = 0
	f.budget = workBesides + workPerCopy*len(f.grid.items)
	f.sweep(ctx, frequentFirst, f.complete)
	settled := f.settleLattices(strategy.LateLattice)
	f.index()
	if 16*settled > f.grid.live {
		// Lattices had made the other copies of their shapes look cheap.
		f.sweep(ctx, frequentFirst, f.complete)
	}
	for range strategy.Sweeps {
		if 4*f.grid.live < 3*len(f.grid.items) {
			f.index()
		}
		f.sweep(ctx, rareFirst, f.divide)
	}
	f.sweep(ctx, frequentFirst, f.complete)
	out = f.emit(out)
	f.shapes = nil
	f.families = nil
	f.settled = nil
	return out
}

// A frequent family can hardly have a neighbour at all its copies by chance, and
// take it from a rarer one.
func frequentFirst(a, b *family) int {
	return cmp.Or(cmp.Compare(b.live, a.live), cmp.Compare(a.number, b.number))
}

// A rare family tells most about its surroundings.
func rareFirst(a, b *family) int { return frequentFirst(b, a) }

// sweep visits the families in an order.
func (f *finder) sweep(ctx context.Context, order func(a, b *family) int, visit func(*family)) {
	anchors := slices.DeleteFunc(slices.Clone(f.families), func(a *family) bool { return a.live < 2 })
	slices.SortFunc(anchors, order)
	for _, a := range anchors {
		if f.work > f.budget || ctx.Err() != nil {
			return
		}
		visit(a)
	}
}

// index puts the families into a new grid, and numbers them anew.
func (f *finder) index() {
	f.families = slices.DeleteFunc(f.families, func(a *family) bool { return a.live == 0 })
	for _, a := range f.families {
		f.refresh(a)
	}
	for i, a := range f.families {
		a.number = int32(i)
	}
	f.grid.build(f.families)
}
