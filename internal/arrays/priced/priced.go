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
	"iter"
	"slices"
	"sort"

	"github.com/oasispipe/oasispipe/internal/oasis/price"
	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Options adjust an arrangement. The zero value works.
type Options struct {
	Types  reptype.Set
	Effort layout.Effort
	// Unpriced says that Plan.Bits is not needed, which saves the fast effort much.
	Unpriced bool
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
	types               reptype.Set
	effort              layout.Effort
	share               int
	surveying, unpriced bool

	sorter        Sorter
	sheet         price.Sheet
	rest, columns []geom.Point
}

// A set is distinct points in rows, with what has been worked out about them.
type set struct {
	rows []geom.Point
	// columns is nil, and the prices of one list in each order are 0, until they are needed.
	columns             []geom.Point
	rowBits, columnBits int
}

// inColumns returns the points of a set in columns. They last until that is asked of another.
func (a *Arranger) inColumns(s *set) []geom.Point {
	if s.columns == nil {
		a.columns = append(a.columns[:0], s.rows...)
		a.sorter.Columns(a.columns)
		s.columns = a.columns
	}
	return s.columns
}

func (a *Arranger) rowBits(s *set) int {
	if s.rowBits == 0 {
		s.rowBits = a.priceRest(cover{points: s.rows}, 0)
	}
	return s.rowBits
}

func (a *Arranger) columnBits(s *set) int {
	if s.columnBits == 0 {
		s.columnBits = a.priceRest(cover{points: a.inColumns(s)}, 0)
	}
	return s.columnBits
}

// Arrange returns a plan for the points, which it sorts in rows.
func (a *Arranger) Arrange(points []geom.Point, options Options) (plan Plan) {
	a.types = options.Types
	a.effort = cmp.Or(options.Effort, layout.Balanced)
	a.share = max(options.Share, 1)
	a.unpriced = options.Unpriced
	a.sheet.Rough = a.surveying || a.effort == layout.Fast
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
		p.addTimes(g, times)
	}
	p.Bits += part.Bits + (times-1)*part.Records*price.Record/2
	p.Records += times * part.Records
}

// addTimes adds a group so many times over. A high pile becomes groups that share
// one slice, so that it takes no memory on its way to the writer.
func (p *Plan) addTimes(g Group, times int) {
	const sharedPositions = 16 << 10
	if times == 1 {
		p.Groups = append(p.Groups, g)
		return
	}
	each := min(times, max(sharedPositions/len(g.At), 1))
	at := slices.Repeat(g.At, each)
	for left := times; left > 0; left -= each {
		end := min(left, each) * len(g.At)
		p.Groups = append(p.Groups, Group{At: at[:end:end], Rep: g.Rep})
	}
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
	count := 1
	for i := 1; i < len(points); i++ {
		if points[i] != points[i-1] {
			count++
		}
	}
	if count == len(points) {
		return points, 1, nil
	}
	times = len(points)
	for pile := range piles(points) {
		times = min(times, len(pile))
	}
	distinct = make([]geom.Point, 0, count)
	more = make([]geom.Point, 0, len(points)-count*times)
	for pile := range piles(points) {
		distinct = append(distinct, pile[0])
		more = append(more, pile[times:]...)
	}
	return distinct, times, more
}

// piles yields the runs of equal points.
func piles(points []geom.Point) iter.Seq[[]geom.Point] {
	return func(yield func([]geom.Point) bool) {
		for len(points) > 0 {
			end := 1
			for end < len(points) && points[end] == points[0] {
				end++
			}
			if !yield(points[:end]) {
				return
			}
			points = points[end:]
		}
	}
}

// rounds says how often each effort seeks lattices in what the last round left.
var rounds = [...]int{layout.Fast: 1, layout.Balanced: 3, layout.Smallest: 5}

// takeLattices returns the lattices that pay, and the other points.
func (a *Arranger) takeLattices(rows []geom.Point) (lattices []lattice, left *set) {
	if l, ok := whole(rows); ok && a.types.States(l.repetition()) {
		return []lattice{l}, &set{}
	}
	left = &set{rows: rows}
	for range rounds[a.effort] {
		found, rest := a.bestLattices(left)
		if found == nil {
			break
		}
		few := 16*len(rest) > 15*len(left.rows)
		lattices = append(lattices, found...)
		left = &set{rows: rest}
		if few && a.effort < layout.Smallest {
			break
		}
	}
	return lattices, left
}

func (a *Arranger) arrangeDistinct(rows []geom.Point) (plan Plan) {
	lattices, left := a.takeLattices(rows)
	plan.Bits = a.priceLattices(lattices, 0)
	plan.Records = len(lattices)
	for i, l := range lattices {
		if i == 0 || compareShapes(l, lattices[i-1]) != 0 {
			plan.Groups = append(plan.Groups, Group{Rep: l.repetition()})
		}
		last := &plan.Groups[len(plan.Groups)-1]
		last.At = append(last.At, l.at)
	}
	if len(left.rows) == 0 {
		return plan
	}
	cuts := mostCuts
	if a.surveying || a.effort == layout.Fast {
		cuts = 0
	}
	lists, bits := a.clusteredListing(left, cuts)
	plan.Bits += bits
	plan.Records += len(lists)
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
