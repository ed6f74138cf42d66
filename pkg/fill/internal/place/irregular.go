package place

import (
	"github.com/oasispipe/oasispipe/internal/arrays/greedy"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

const (
	// irregularLeast is the number of squares that pays for a cell and its name.
	irregularLeast = 256
	// irregularGap is how many rows may be passed over between two of an array.
	irregularGap = 32
)

// takeIrregular starts an irregular array from the needed sites of each row.
func (g *generator) takeIrregular() {
	for j := range g.free.Rows {
		var row []geom.Point
		for from, to := range g.free.Runs(j, 0, g.free.Columns) {
			for i := from; i < to; i++ {
				if g.bins.Of(i, j).Least > 0 {
					row = append(row, g.free.Point(i, j))
				}
			}
		}
		row, column := g.stack(g.needed(row), j)
		if len(row) < 2 || len(column) < 2 || len(row)*len(column) < irregularLeast {
			continue
		}
		array := Irregular{greedy.List(row, g.types), greedy.List(column, g.types)}
		if !g.types.States(array.Row.Rep) || !g.types.States(array.Column.Rep) {
			continue
		}
		array.Row.At = geom.Point{}
		array.Column.At = row[0]
		for _, by := range column {
			g.take(greedy.Group{At: row[0].Add(by), Rep: array.Row.Rep})
		}
		g.fill.Irregular = append(g.fill.Irregular, array)
	}
}

// stack repeats the points of row j upwards. It takes each row that makes the
// array larger, even after the columns that do not fit it are dropped. It
// returns the points that are left, and the offsets of the rows.
func (g *generator) stack(row []geom.Point, j int) (rest, column []geom.Point) {
	period := g.free.Period()
	claimed := make([][]int32, len(row)) // by column
	for up, passed := int64(0), 0; len(row) > 0 && passed < irregularGap && up < int64(g.free.Rows-j); up += period {
		by := geom.Pt(0, up*g.free.Pitch.Y)
		bins := make([]int32, len(row))
		fit := 0
		for k, p := range row {
			bins[k] = g.claim(p.Add(by))
			if bins[k] != noBin {
				fit++
			}
		}
		if fit*(len(column)+1) <= len(row)*len(column) {
			g.release(bins)
			passed++
			continue
		}
		kept := 0
		for k, bin := range bins {
			if bin == noBin {
				g.release(claimed[k])
				continue
			}
			row[kept] = row[k]
			claimed[kept] = append(claimed[k], bin)
			kept++
		}
		row, claimed = row[:kept], claimed[:kept]
		column = append(column, by)
		passed = 0
	}
	for _, bins := range claimed {
		g.release(bins)
	}
	return row, column
}
