// Package greedy folds points into repetitions by the two published methods
// for compressing fill. Both take lattices whose compression ratio is above a
// threshold, and cover the rest with uneven rows and columns. The exhaustive
// search (ESBG) takes the best lattice at each point in scan order. The
// regularity search (RSBG) starts from the evenly spaced triples, and always
// takes the best lattice of all.
//
// Either search is cubic, so it runs in blocks of at most blockPoints points,
// and the whole is linear after sorting. The cover is not cut into blocks.
package greedy

import (
	"cmp"
	"slices"

	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A Method is a search for lattices.
type Method uint8

// The methods.
const (
	ESBG Method = iota
	RSBG
)

// A Cover is a way to cover the points that no lattice took.
type Cover uint8

// The covers.
const (
	// Minimum takes the fewest rows and columns, by König's theorem.
	Minimum Cover = iota
	// Greedy takes the fullest row or column again and again.
	Greedy
	// CoverFirst is Minimum, and admits only the lattices that make the minimum
	// cover of their block smaller.
	CoverFirst
)

// DefaultThreshold is the published lower bound on a lattice's ratio.
const DefaultThreshold = 5.0

// Options adjust Encode. The zero value is ESBG with all types.
type Options struct {
	Method Method
	// Threshold is the ratio that a lattice must exceed; 0 is DefaultThreshold.
	Threshold float64
	Cover     Cover
	// Types has bit t set for each allowed OASIS type t. Zero allows all. Without
	// uneven rows and columns, the rest goes into any lattice that saves at all,
	// and then into a list if that is allowed.
	Types uint16
	// AllowOverlap lets a lattice run through points that another has taken,
	// which doubles them. Its origin and first two steps are always new points.
	AllowOverlap bool
	// Stop, once it is closed, ends the search with only some of the points encoded.
	Stop <-chan struct{}
}

// A Group is a point with its repetition, which is nil for a single copy.
type Group struct {
	At  geom.Point
	Rep *layout.Repetition
}

// Encode returns groups that unfold to the points, each as often as it is
// given. No repetition holds a point twice. The points are left as they are,
// and their order does not matter.
func Encode(points []geom.Point, options Options) []Group {
	options.Threshold = cmp.Or(options.Threshold, DefaultThreshold)
	e := encoder{Options: options, types: reptype.Set(options.Types)}
	for _, part := range withinReach(slices.Clone(points)) {
		slices.SortFunc(part, geom.Point.Compare)
		for _, layer := range peel(part) {
			e.encode(layer)
		}
	}
	return e.groups
}

type encoder struct {
	Options
	types  reptype.Set
	groups []Group
	block  block
}

// withinReach splits points so that no step in a part is beyond geom.MaxCoord.
func withinReach(points []geom.Point) [][]geom.Point {
	if len(points) == 0 || geom.Bounds(points).Size().InRange() {
		return [][]geom.Point{points}
	}
	quadrants := make([][]geom.Point, 4)
	for _, p := range points {
		q := p.X>>63&1 | p.Y>>63&2
		quadrants[q] = append(quadrants[q], p)
	}
	return quadrants
}

// peel splits sorted points into layers: the k-th has the k-th copy of each.
func peel(points []geom.Point) [][]geom.Point {
	layers := [][]geom.Point{points[:0]}
	var last geom.Point
	k := -1
	for _, p := range points {
		k++
		if p != last {
			k, last = 0, p
		}
		if k == len(layers) {
			layers = append(layers, nil)
		}
		layers[k] = append(layers[k], p)
	}
	return layers
}

// encode folds distinct points in scan order.
func (e *encoder) encode(points []geom.Point) {
	rows := e.types.HasList(reptype.UnevenRow)
	columns := e.types.HasList(reptype.UnevenColumn)
	var rest []geom.Point
	for _, part := range blocks(points) {
		select {
		case <-e.Stop:
			return
		default:
		}
		b := &e.block
		b.load(part, e.types)
		b.threshold, b.overlap = e.Threshold, e.AllowOverlap
		b.coverFirst = e.Cover == CoverFirst && rows && columns
		if e.Method == RSBG {
			b.searchRegular()
		} else {
			b.searchExhaustive()
		}
		if !rows && !columns && !e.types.HasList(reptype.List) {
			b.threshold = 1
			b.searchExhaustive()
		}
		e.groups = append(e.groups, b.groups...)
		rest = b.appendFresh(rest)
	}
	slices.SortFunc(rest, geom.Point.Compare)
	switch {
	case rows || columns:
		for _, line := range cover(rest, rows, columns, e.Cover == Greedy) {
			e.addList(line)
		}
	case e.types.HasList(reptype.List) && len(rest) > 0:
		e.addList(rest)
	default:
		for _, p := range rest {
			e.groups = append(e.groups, Group{At: p})
		}
	}
}

func (e *encoder) addList(points []geom.Point) {
	e.groups = append(e.groups, List(points, e.types))
}

// List returns one or more points as a group: a line if they are evenly spaced
// and types can state that, and otherwise a list in their order.
func List(points []geom.Point, types reptype.Set) Group {
	if len(points) == 1 {
		return Group{At: points[0]}
	}
	line := &layout.Repetition{N: int64(len(points)), M: 1, A: points[1].Sub(points[0])}
	even := types.States(line)
	offsets := make([]geom.Point, len(points))
	for i, p := range points[1:] {
		offsets[i+1] = p.Sub(points[0])
		even = even && p.Sub(points[i]) == line.A
	}
	if even {
		return Group{points[0], line}
	}
	return Group{points[0], &layout.Repetition{Offsets: offsets}}
}
