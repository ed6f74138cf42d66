package fill

import (
	"math"
	"strconv"

	"github.com/oasispipe/oasispipe/internal/arrays/greedy"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A Report says what Run measured and added. Lengths are in microns, and areas
// in square microns.
type Report struct {
	Cell   string        `json:"cell"`
	Layers []LayerReport `json:"layers"`
	// Stripped is set if the old fill was removed.
	Stripped *StripReport `json:"stripped,omitempty"`
	// Unmeasured lists what has no known outline and counts as empty: undefined
	// cells, and XGEOMETRY records on the rules' layers.
	Unmeasured []string `json:"unmeasured,omitempty"`
}

// A LayerReport is the outcome of one rule.
type LayerReport struct {
	Layer     string `json:"layer"`
	FillLayer string `json:"fill_layer"`
	// Area is left, bottom, right and top.
	Area  [4]float64   `json:"area"`
	Sizes []SizeReport `json:"sizes"`
	// Squares is the number added, and FillArea their area.
	Squares  int64   `json:"squares"`
	FillArea float64 `json:"fill_area"`
	// FillAreaBound is proved to be no more than the FillArea of any choice of
	// sites that does as well. It needs Price, LeastFill and a single size.
	FillAreaBound float64 `json:"fill_area_bound,omitempty"`
	// Ratio is the published compression ratio, counted in integers.
	Ratio float64 `json:"ratio"`
	// Bytes is what the fill adds to an empty OASIS file. It needs Price.
	Bytes int64 `json:"bytes"`
	// Operator is set for the Random method with Price.
	Operator *OperatorReport `json:"random_operator,omitempty"`
	// Density is nil for a rule without a window.
	Density *DensityReport `json:"density,omitempty"`
	// Name is the rule's Title.
	Name string `json:"name,omitempty"`
	// Die is nil for a rule without DieDensity or tiles, and Tiles for one without tiles.
	Die   *DieReport  `json:"die,omitempty"`
	Tiles *TileReport `json:"tiles,omitempty"`
}

// A DieReport has the density of the whole area, as if that were one window.
type DieReport struct {
	// Bounds are the least and greatest density allowed.
	Bounds [2]float64 `json:"bounds"`
	Window
}

// A TileReport has the densities of the tiles, Columns to a row from the lower
// left. The last column and row end at the area's edges.
type TileReport struct {
	Side    float64   `json:"side"`
	Columns int       `json:"columns"`
	Rows    int       `json:"rows"`
	Before  []float64 `json:"before"`
	After   []float64 `json:"after"`
	// Deviation is the standard deviation of After, with tiles weighted by area.
	Deviation float64 `json:"deviation"`
}

// A SizeReport counts the sites of one size that were free when its turn came,
// and those filled.
type SizeReport struct {
	Size      float64 `json:"size"`
	FreeSites int64   `json:"free_sites"`
	Squares   int64   `json:"squares"`
	// Height is set for a rectangle, whose width is Size.
	Height float64 `json:"height,omitempty"`
}

// An OperatorReport says what random fill would take if OASIS had a
// pseudo-random operator: the free sites as repetitions, a seed, and the counts.
type OperatorReport struct {
	Bytes      int64 `json:"bytes"`
	BytesSaved int64 `json:"bytes_saved"`
}

// A DensityReport has the windows of one rule, Columns to a row from the lower left.
// The last column and row lie against the area's edges. No window reaches beyond them.
type DensityReport struct {
	Window  float64 `json:"window"`
	Step    float64 `json:"step"`
	Columns int     `json:"columns"`
	Rows    int     `json:"rows"`
	// Bounds are the least and greatest density allowed.
	Bounds [2]float64 `json:"bounds"`
	Before Spread     `json:"before"`
	After  Spread     `json:"after"`
	// Failing are the windows that end outside the bounds.
	Failing []Window `json:"failing"`
	Windows []Window `json:"windows"`
}

// A Spread sums up the densities of all windows.
type Spread struct {
	Least    float64 `json:"least"`
	Greatest float64 `json:"greatest"`
	Spread   float64 `json:"spread"`
}

// A Window is the lower left corner of one window, with its densities.
type Window struct {
	X      float64 `json:"x"`
	Y      float64 `json:"y"`
	Before float64 `json:"before"`
	After  float64 `json:"after"`
	// Cause says why a window fails: "too_dense", "too_sparse" where no fill was
	// tried or Max was, "too_few_sites", or "neighbours_full".
	Cause string `json:"cause,omitempty"`
	// Reach is the density that all free sites would give, if they are too few.
	Reach float64 `json:"reach,omitempty"`
}

// microns drops the noise of a unit such as 1000.0000000000002.
func microns(v int64, unit float64) float64 { return tidy(float64(v) / unit) }

func tidy(v float64) float64 {
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', 14, 64), 64)
	return v
}

func corners(b geom.Box, unit float64) [4]float64 {
	return [4]float64{microns(b.Min.X, unit), microns(b.Min.Y, unit), microns(b.Max.X, unit), microns(b.Max.Y, unit)}
}

// finish returns the report of a rule that has been carried out.
func (j *job) finish() LayerReport {
	r, unit := j.report, j.Header.Unit
	if j.integers > 0 {
		r.Ratio = float64(greedy.RecordIntegers*r.Squares) / float64(j.integers)
	}
	if j.windows != nil {
		r.Density = j.densityReport(unit)
		r.FillAreaBound = tidy(j.bound / unit / unit)
	}
	if j.die != nil {
		r.Die = &DieReport{Bounds: [2]float64{j.die.Least, j.die.Greatest}, Window: j.die.window(0)}
		r.Die.X, r.Die.Y = r.Area[0], r.Area[1]
	}
	if j.tiles != nil {
		r.Tiles = j.tileReport(unit)
	}
	return r
}

// window returns the densities and the verdict of a box, without its place.
func (g *gauge) window(k int) Window {
	full := float64(g.Area(k))
	w := Window{Before: float64(g.before[k]) / full, After: float64(g.after[k]) / full}
	least, most := g.aims(0)
	switch area := g.after[k]; {
	case area > most:
		w.Cause = "too_dense"
	case area >= least:
	case g.reach == nil:
		w.Cause = "too_sparse"
	case g.reach[k] < least:
		w.Cause = "too_few_sites"
		w.Reach = float64(g.reach[k]) / full
	default:
		w.Cause = "neighbours_full"
	}
	return w
}

func (j *job) densityReport(unit float64) *DensityReport {
	g := j.windows
	r := &DensityReport{
		Window: microns(j.Window, unit), Step: microns(j.step(), unit), Columns: g.Columns, Rows: g.Rows,
		Bounds: [2]float64{g.Least, g.Greatest},
		Before: Spread{Least: 1}, After: Spread{Least: 1}, Failing: []Window{}, Windows: make([]Window, 0, g.Len()),
	}
	var xs []float64
	for _, x := range g.X.Starts {
		xs = append(xs, microns(x, unit))
	}
	for _, start := range g.Y.Starts {
		y := microns(start, unit)
		for _, x := range xs {
			w := g.window(len(r.Windows))
			w.X, w.Y = x, y
			r.Windows = append(r.Windows, w)
			if w.Cause != "" {
				r.Failing = append(r.Failing, w)
			}
			r.Before.add(w.Before)
			r.After.add(w.After)
		}
	}
	return r
}

func (j *job) tileReport(unit float64) *TileReport {
	g := j.tiles
	r := &TileReport{Side: microns(j.Tile, unit), Columns: g.Columns, Rows: g.Rows}
	whole := float64(j.die.Full())
	mean := float64(j.die.after[0]) / whole
	var variance float64
	for t := range g.Len() {
		w := g.window(t)
		r.Before = append(r.Before, w.Before)
		r.After = append(r.After, w.After)
		variance += float64((w.After - mean) * (w.After - mean) * float64(g.Area(t)))
	}
	r.Deviation = math.Sqrt(variance / whole)
	return r
}

func (s *Spread) add(density float64) {
	s.Least, s.Greatest = min(s.Least, density), max(s.Greatest, density)
	s.Spread = s.Greatest - s.Least
}
