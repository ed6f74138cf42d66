// Package priced states the positions of one shape as lattices and lists, in
// as few compressed bytes as it can find.
//
// It tries several ways to find lattices (stacks of runs in rows, in columns,
// and the largest lattices of the most common steps), keeps those above the size
// at which they beat a list, and repeats on the rest. For what is left it tries
// several orders and cuts of lists. Package price decides each time. The cost is
// a few dozen linear passes over the points.
package priced

import (
	"cmp"
	"math"
	"slices"
	"sort"
	"sync"

	"github.com/oasispipe/oasispipe/internal/oasis/price"
	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Options adjust an arrangement. The zero value works.
type Options struct {
	Types reptype.Set
	// Effort is 1 to 3, or 0 for 2.
	Effort int
	// Share is the number of shapes that will have these positions. Each pays
	// for its own records, but a list is paid for once.
	Share int
}

// LeastShared is the fewest positions for which shapes share a repetition. The
// miner keeps such elements apart, so that repenc can find them equal.
const LeastShared = 3

// A Group is a repetition, or nil, with the positions of its first copy.
type Group struct {
	At  []geom.Point
	Rep *layout.Repetition
}

// A Plan is groups that together hold some points, each as often as it was given.
type Plan struct {
	Groups []Group
	// Bits is their price without that of the shape, and Records their number of records.
	Bits, Records int
}

// An Arranger keeps buffers between calls. The zero value is ready.
type Arranger struct {
	types         reptype.Set
	effort, share int
	surveying     bool
	sorter        Sorter
	sheet         price.Sheet
	rest          []geom.Point
}

const quick = 1

// Arrange returns a plan for the points, which it sorts in rows.
func (a *Arranger) Arrange(points []geom.Point, options Options) (plan Plan) {
	a.types, a.effort, a.share = options.Types, cmp.Or(options.Effort, 2), max(options.Share, 1)
	a.sheet.Rough = a.surveying || a.effort == quick
	a.sorter.Rows(points)
	for len(points) > 0 {
		end := len(points)
		if l, ok := whole(points); !ok || l.a == (geom.Point{}) {
			end = Band(len(points), func(i int) int64 { return points[i].Y })
		}
		// Coincident copies cannot share a repetition, so they go in layers.
		for band := points[:end]; len(band) > 0; {
			distinct, times, more := peel(band)
			plan.Add(a.arrangeDistinct(distinct), times)
			band = more
		}
		points = points[end:]
	}
	return plan
}

// Band returns how many of n points in rows to arrange at a time. Bands bound
// the scratch memory, and end with a row where they can.
func Band(n int, y func(int) int64) int {
	const most = 192 << 10
	if n <= most+most/4 {
		return n
	}
	if end := sort.Search(most, func(i int) bool { return y(i) == y(most) }); end > most/2 {
		return end
	}
	return most
}

// Add adds the groups of another plan, so many times over.
func (p *Plan) Add(part Plan, times int) {
	for _, g := range part.Groups {
		p.Groups = append(p.Groups, Group{At: slices.Repeat(g.At, times), Rep: g.Rep})
	}
	p.Bits += part.Bits + (times-1)*part.Records*price.Record/2
	p.Records += times * part.Records
}

// Survey is like Arrange, but for a caller that wants just the price and the
// lattices. It leaves out the lists, and the slowest ways to order them.
func (a *Arranger) Survey(points []geom.Point, options Options) Plan {
	a.surveying = true
	defer func() { a.surveying = false }()
	return a.Arrange(points, options)
}

// peel returns the distinct ones of sorted points, how often they all occur,
// and the copies beyond that.
func peel(points []geom.Point) (distinct []geom.Point, times int, more []geom.Point) {
	times, count := len(points), 0
	each := func(visit func(from, to int)) {
		for i, end := 0, 0; i < len(points); i = end {
			for end < len(points) && points[end] == points[i] {
				end++
			}
			visit(i, end)
		}
	}
	each(func(from, to int) { times, count = min(times, to-from), count+1 })
	if count == len(points) {
		return points, 1, nil
	}
	distinct, more = make([]geom.Point, 0, count), make([]geom.Point, 0, len(points)-count*times)
	each(func(from, to int) {
		distinct, more = append(distinct, points[from]), append(more, points[from+times:to]...)
	})
	return distinct, times, more
}

func (a *Arranger) arrangeDistinct(rows []geom.Point) (plan Plan) {
	var lattices []lattice
	if l, ok := whole(rows); ok && a.types.States(l.repetition()) {
		lattices, rows = []lattice{l}, nil
	}
	for range 2*a.effort - 1 {
		found, rest := a.bestLattices(rows)
		if found == nil {
			break
		}
		few := 16*len(rest) > 15*len(rows)
		if lattices, rows = append(lattices, found...), rest; few && a.effort < 3 {
			break
		}
	}
	plan.Bits, plan.Records = a.priceLattices(lattices, 0), len(lattices)
	for i, l := range lattices {
		if i == 0 || compareShapes(l, lattices[i-1]) != 0 {
			plan.Groups = append(plan.Groups, Group{Rep: l.repetition()})
		}
		last := &plan.Groups[len(plan.Groups)-1]
		last.At = append(last.At, l.at)
	}
	if len(rows) == 0 {
		return plan
	}
	lists, bits := a.bestListing(rows)
	plan.Bits, plan.Records = plan.Bits+bits, plan.Records+len(lists)
	if a.surveying {
		return plan
	}
	var singles []geom.Point
	for _, list := range lists {
		if len(list) == 1 {
			singles = append(singles, list[0])
			continue
		}
		plan.Groups = append(plan.Groups, Group{At: []geom.Point{list[0]}, Rep: List(list)})
	}
	if singles != nil {
		plan.Groups = append(plan.Groups, Group{At: singles})
	}
	return plan
}

// List returns the repetition that lists two or more points in their order.
func List(points []geom.Point) *layout.Repetition {
	offsets := make([]geom.Point, len(points))
	for i, p := range points {
		offsets[i] = p.Sub(points[0])
	}
	return &layout.Repetition{Offsets: offsets}
}

// thresholds are the sizes from which lattices are tried against a list.
var thresholds = [...]int64{3, leastLattice, 16, 64, 512}

// bestLattices returns the lattices that save most over listing the points, if
// any do, and the other points in rows.
func (a *Arranger) bestLattices(rows []geom.Point) (lattices []lattice, rest []geom.Point) {
	if len(rows) < 3 || a.effort == quick && !a.surveying && a.types.HasList(reptype.List) && len(rows) > voters && !regular(rows) {
		return nil, rows
	}
	var best cover
	var bestLeast int64
	var columns []geom.Point
	if a.effort > quick {
		columns = slices.Clone(rows)
		a.sorter.Columns(columns)
	}
	listed := sync.OnceValue(func() int {
		bits := a.priceRest(cover{points: rows}, 0)
		if columns != nil {
			bits = min(bits, a.priceRest(cover{points: columns}, 0))
		}
		return bits
	})
	bestBits := math.MaxInt
	for _, c := range a.covers(rows, columns) {
		taken, lastBits := 2*len(rows), 0
		for _, least := range thresholds {
			n := c.taken(least)
			if n == 0 {
				break
			}
			// A threshold that leaves much the same points as the last is not worth a price.
			if taken-n <= (len(rows)-taken)/32 || least < leastLattice && a.types.HasList(reptype.List) && n < len(rows) {
				continue
			}
			bits := a.priceLattices(c.lattices, least) + a.priceRest(c, least)
			if bits < min(bestBits, listed()) {
				best, bestLeast, bestBits = c, least, bits
			}
			if lastBits > 0 && bits > lastBits+lastBits/8 {
				break
			}
			taken, lastBits = n, bits
		}
	}
	if bestLeast == 0 {
		return nil, rows
	}
	rest = best.appendRest(make([]geom.Point, 0, len(rows)-best.taken(bestLeast)), bestLeast)
	a.sorter.Rows(rest)
	return slices.DeleteFunc(best.lattices, func(l lattice) bool { return l.n*l.m < bestLeast }), rest
}

func (a *Arranger) covers(rows, columns []geom.Point) []cover {
	covers := []cover{stacks(rows, a.types)}
	if a.effort == quick {
		return covers
	}
	covers = append(covers, columnStacks(columns, a.types))
	for _, skewed := range []bool{false, true}[:a.effort-1] {
		if len(rows) < 4*leastLattice || !regular(rows) {
			break
		}
		if c, ok := basisCover(rows, a.types, skewed); ok {
			covers = append(covers, c)
		}
	}
	return covers
}

// taken returns the number of points in lattices of at least that size.
func (c cover) taken(least int64) (n int) {
	for _, l := range c.lattices {
		if l.n*l.m >= least {
			n += int(l.n * l.m)
		}
	}
	return n
}

func (c cover) appendRest(rest []geom.Point, least int64) []geom.Point {
	for i, p := range c.points {
		if int64(c.size[i]) < least {
			rest = append(rest, p)
		}
	}
	return rest
}

// priceRest prices the points outside lattices of that size as they lie.
func (a *Arranger) priceRest(c cover, least int64) int {
	rest := c.points
	if c.size != nil {
		a.rest = c.appendRest(a.rest[:0], least)
		rest = a.rest
	}
	switch {
	case len(rest) == 0:
		return 0
	case a.types.HasList(reptype.List):
		return a.priceListing(listing{rest})
	case a.types.HasList(reptype.UnevenRow) || a.types.HasList(reptype.UnevenColumn):
		return len(rest) * price.Record / 3 * a.share
	}
	return len(rest) * price.Record * a.share
}

// priceLattices sorts lattices so that equal ones meet, and prices those of at least that size.
func (a *Arranger) priceLattices(lattices []lattice, least int64) int {
	slices.SortFunc(lattices, func(l, m lattice) int { return cmp.Or(compareShapes(l, m), l.at.Compare(m.at)) })
	a.sheet.Reset()
	for _, l := range lattices {
		if l.n*l.m >= least {
			a.sheet.Add(l.at, l.repetition())
		}
	}
	return a.sheetBits()
}

func compareShapes(l, m lattice) int {
	return cmp.Or(l.a.Compare(m.a), l.b.Compare(m.b), cmp.Compare(l.m, m.m), cmp.Compare(l.n, m.n))
}

// sheetBits prices the sheet, with the records of the shapes that share it.
func (a *Arranger) sheetBits() int {
	return a.sheet.Bits() + (a.share-1)*a.sheet.Records()*sharedRecord
}

// sharedRecord is a record that reuses the repetition of the one before it.
const sharedRecord = price.Record
