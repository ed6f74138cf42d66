package general

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/content"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// maxSide bounds an array's columns and rows, so that their product fits.
const maxSide = 1 << 31

// An array has the offsets i*a + j*b for i < n and j < m. A step whose count is 1 is 0.
type array struct {
	n, m int64
	a, b geom.Point
}

// An item is an array of one shape.
type item struct {
	*traits
	at    geom.Point
	array array
}

// A run is items that share a form: all of a shape but its traits.
type run struct {
	form string
	// folded says that the arrays are repetitions of the layout, and stay so.
	folded bool
	items  []item
}

// An Order says how an encoder sorts the items of a layer. A decoder need not know it.
type Order int

// The orders.
const (
	// Mixed gives the commonest shapes runs of their own, and leaves the others together.
	Mixed Order = iota
	// ByPlace leaves all shapes together.
	ByPlace
	// ByShape gives every shape that recurs a run of its own.
	ByShape

	OrderCount
)

// ownRuns are the numbers of items from which a shape gets a run to itself.
var ownRuns = [...]int{Mixed: 48, ByPlace: math.MaxInt, ByShape: 4}

// arrange sorts elements into runs. It is the encoder's choice alone.
func arrange(elements content.Elements, order Order) []run {
	type runKey struct {
		form   string
		folded bool
		alone  string
	}
	type pending struct {
		key   runKey
		items []item
	}
	all := make([]pending, len(elements))
	counts := map[runKey]int{}
	for i, e := range elements {
		t, rest := split(e.Shape)
		p := &all[i]
		a, folded := latticeOf(e.Rep)
		if folded {
			p.key = runKey{form: content.Form(rest, nil), folded: true}
			for _, at := range e.At {
				p.items = append(p.items, item{traits: t, at: at, array: a})
			}
		} else {
			p.key.form = content.Form(rest, e.Rep)
			p.items = foldStacked(t, e.At)
		}
		switch e.Kind {
		case layout.Placement:
			p.key.alone = e.Cell
		case layout.Rect:
			p.key.alone = figureOf([]geom.Point{{}, e.Size})
		case layout.Polygon:
			if order == ByShape {
				p.key.alone = figureOf(e.Points)
			}
		default:
		}
		counts[p.key] += len(p.items)
	}
	byKey := map[runKey][]item{}
	for _, p := range all {
		if counts[p.key] < ownRuns[order] {
			p.key.alone = ""
		}
		byKey[p.key] = append(byKey[p.key], p.items...)
	}
	keys := slices.SortedFunc(maps.Keys(byKey), func(a, b runKey) int {
		return cmp.Or(cmp.Compare(formOrder(a.form), formOrder(b.form)), cmp.Compare(a.form, b.form),
			coder.Int(a.folded)-coder.Int(b.folded), cmp.Compare(a.alone, b.alone))
	})
	runs := make([]run, len(keys))
	for i, key := range keys {
		items := byKey[key]
		slices.SortStableFunc(items, func(a, b item) int { return a.at.Compare(b.at) })
		runs[i] = run{form: key.form, folded: key.folded, items: items}
	}
	return runs
}

// formOrder skips a form's tag and length, so that forms sort by kind and layer.
func formOrder(form string) string { return form[2:] }

// latticeOf returns a repetition as an array, if it is one.
func latticeOf(r *layout.Repetition) (array, bool) {
	if r == nil || r.Offsets != nil || r.N > maxSide || r.M > maxSide {
		return array{}, false
	}
	idle := r.N == 1 && r.A != (geom.Point{}) || r.M == 1 && r.B != (geom.Point{})
	return array{n: r.N, m: r.M, a: r.A, b: r.B}, !idle
}

// foldStacked folds sorted points. Second copies in one place, which abutting cells
// leave when they are flattened, get arrays of their own if that halves their number.
func foldStacked(t *traits, points []geom.Point) []item {
	together := foldBest(t, points)
	var seconds []geom.Point
	for i := 1; i < len(points); i++ {
		if points[i] == points[i-1] {
			seconds = append(seconds, points[i])
		}
	}
	if len(seconds) == 0 {
		return together
	}
	apart := append(foldBest(t, slices.Compact(slices.Clone(points))), foldBest(t, seconds)...)
	if 2*len(apart) <= len(together) {
		return apart
	}
	return together
}

// foldBest folds rows first or columns first, whichever gives clearly fewer arrays.
func foldBest(t *traits, points []geom.Point) []item {
	byRows := fold(t, points)
	if len(byRows) < 3 {
		return byRows
	}
	swap := func(p geom.Point) geom.Point { return geom.Pt(p.Y, p.X) }
	swapped := make([]geom.Point, len(points))
	for i, p := range points {
		swapped[i] = swap(p)
	}
	content.SortPoints(swapped)
	byColumns := fold(t, swapped)
	if 8*len(byColumns) > 7*len(byRows) {
		return byRows
	}
	for i, it := range byColumns {
		byColumns[i].at = swap(it.at)
		byColumns[i].array = array{n: it.array.m, m: it.array.n, a: swap(it.array.b), b: swap(it.array.a)}
	}
	return byColumns
}

// fold finds arrays among sorted points: equal steps along rows, and then equal
// stretches of rows at equal steps.
func fold(t *traits, points []geom.Point) []item {
	var stretches []item
	for len(points) > 0 {
		n := stretch(len(points), 3, func(i int) (int64, bool) { return points[i].X, points[i].Y == points[0].Y })
		it := item{traits: t, at: points[0], array: array{n: int64(n), m: 1}}
		if n > 1 {
			it.array.a = points[1].Sub(points[0])
		}
		stretches = append(stretches, it)
		points = points[n:]
	}
	column := func(a, b item) int {
		return cmp.Or(cmp.Compare(a.at.X, b.at.X), cmp.Compare(a.array.n, b.array.n), cmp.Compare(a.array.a.X, b.array.a.X))
	}
	slices.SortFunc(stretches, func(a, b item) int {
		if a.at.X != b.at.X { // Most comparisons end here.
			return cmp.Compare(a.at.X, b.at.X)
		}
		return cmp.Or(column(a, b), cmp.Compare(a.at.Y, b.at.Y))
	})
	items := stretches[:0]
	for rest := stretches; len(rest) > 0; {
		it := rest[0]
		least := 3 - coder.Int(it.array.n > 1)
		m := stretch(len(rest), least, func(i int) (int64, bool) { return rest[i].at.Y, column(rest[i], it) == 0 })
		if m > 1 {
			it.array.m = int64(m)
			it.array.b = rest[1].at.Sub(it.at)
		}
		rest = rest[m:]
		items = append(items, it)
	}
	return items
}

// stretch returns how many of the first places lie in line at equal steps. It
// returns 1 if they are fewer than least, or if the second starts a longer stretch.
func stretch(count, least int, place func(i int) (coordinate int64, inLine bool)) int {
	from := func(start, most int) int {
		var step int64
		n := 1
		for ; start+n < count && n < most; n++ {
			before, _ := place(start + n - 1)
			here, inLine := place(start + n)
			if !inLine || n > 1 && here-before != step {
				break
			}
			step = here - before
		}
		return n
	}
	n := from(0, count)
	if n < least || n == 2 && from(1, 3) == 3 {
		return 1
	}
	return n
}

// findGrid returns a length that divides most coordinates. It prefers the one in use.
func findGrid(runs []run, current int64) int64 {
	const perRun, window = 64, 8
	var values []int64
	for _, r := range runs {
		for i := 0; i < len(r.items); i += len(r.items)/perRun + 1 {
			it := r.items[i]
			last := coder.At(it.points, max(len(it.points)/2, 1))
			values = append(values, it.at.X, it.at.Y, it.size.X+last.X, it.size.Y+last.Y)
		}
	}
	values = slices.DeleteFunc(values, func(v int64) bool { return v == 0 })
	divides := func(grid int64) bool {
		off := 0
		for _, v := range values {
			off += coder.Int(v%grid != 0)
		}
		return 4*off <= len(values)
	}
	if current > 1 && divides(current) || len(values) < 2*window {
		return current
	}
	best := int64(1)
	for start := range min(len(values)/window, 16) {
		grid := int64(0)
		for i := range window {
			grid = intmath.GCD(grid, values[start+i*(len(values)/window)])
		}
		if grid > best && divides(grid) {
			best = grid
		}
	}
	return best
}
