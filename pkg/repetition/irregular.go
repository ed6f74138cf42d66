package repetition

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/arrays/priced"
	"github.com/oasispipe/oasispipe/internal/oasis/price"
	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// An irregular array is uneven columns times uneven rows. OASIS has no such
// repetition, so it is a cell that holds a row, placed by a column.
type irregular struct {
	row    *layout.Element
	at     []geom.Point
	column *layout.Repetition
}

// leastIrregular is the fewest rows and columns that can pay for a cell.
const leastIrregular = 4

// tryIrregular takes irregular arrays out of sorted points if that beats the
// plan, and returns the plan for the rest.
func (w *worker) tryIrregular(j *job, points []geom.Point, plan priced.Plan, options priced.Options) priced.Plan {
	shape := j.sharers[0].shape
	overhead := price.Cell + price.Placement + 2*price.Record + price.Shape(shape)
	if plan.Bits <= overhead || !shape.Kind.HasArea() && shape.Kind != layout.Placement ||
		!options.Types.HasList(reptype.UnevenRow) || !options.Types.HasList(reptype.UnevenColumn) {
		return plan
	}
	var arrays []irregular
	taken := map[int64]bool{}
	bits := 0
	for _, rows := range equalRows(points) {
		row := &layout.Element{Shape: *shape, At: make([]geom.Point, 1), Rep: priced.List(rows[0])}
		if row.Extent().Max.X > math.MaxInt32 {
			continue // The cell would need larger coordinates than the layout may have.
		}
		var starts []geom.Point
		for _, r := range rows {
			starts = append(starts, r[0])
		}
		array := irregular{row: row, at: starts[:1], column: priced.List(starts)}
		cost := overhead + price.Repetition(row.Rep) + price.Repetition(array.column)
		if cost < plan.Bits*len(rows)*len(rows[0])/len(points) {
			arrays = append(arrays, array)
			bits += cost
			for _, start := range starts {
				taken[start.Y] = true
			}
		}
	}
	if arrays == nil {
		return plan
	}
	rest := w.arranger.Arrange(slices.DeleteFunc(points, func(p geom.Point) bool { return taken[p.Y] }), options)
	if bits+rest.Bits >= plan.Bits {
		return plan
	}
	j.arrays = arrays
	return rest
}

// equalRows returns the sets of rows of sorted points that have the same columns.
func equalRows(points []geom.Point) (sets [][][]geom.Point) {
	index := map[string]int{}
	var key []byte
	var end int
	for ; len(points) > 0; points = points[end:] {
		distinct := true
		for end = 1; end < len(points) && points[end].Y == points[0].Y; end++ {
			distinct = distinct && points[end] != points[end-1]
		}
		if end < leastIrregular || !distinct {
			continue
		}
		key = key[:0]
		for _, p := range points[:end] {
			key = binary.AppendVarint(key, p.X)
		}
		i, known := index[string(key)]
		if !known {
			i, index[string(key)] = len(sets), len(sets)
			sets = append(sets, nil)
		}
		sets[i] = append(sets[i], points[:end])
	}
	return slices.DeleteFunc(sets, func(rows [][]geom.Point) bool { return len(rows) < leastIrregular })
}
