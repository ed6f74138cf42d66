package fill

import (
	"math"
	"strconv"

	"github.com/oasispipe/oasispipe/pkg/fill/internal/density"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A Report says what Run measured and added. Lengths are in microns, and areas
// in square microns.
type Report struct {
	Cell   string        `json:"cell"`
	Layers []LayerReport `json:"layers"`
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
}

// A SizeReport counts the sites of one size that were free when its turn came,
// and those filled.
type SizeReport struct {
	Size      float64 `json:"size"`
	FreeSites int64   `json:"free_sites"`
	Squares   int64   `json:"squares"`
}

// An OperatorReport says what random fill would take if OASIS had a
// pseudo-random operator: the free sites as repetitions, a seed, and the counts.
type OperatorReport struct {
	Bytes      int64 `json:"bytes"`
	BytesSaved int64 `json:"bytes_saved"`
}

// A DensityReport has the windows of one rule, Columns to a row from the lower left.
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

// areas returns the least and greatest area that the bounds allow in a window.
// An area that meets a bound exactly is within it, whatever its float lost.
func (b Bounds) areas(windows density.Frame) (least, most int64) {
	const noise = 1e-15
	full := float64(windows.Full())
	return int64(math.Ceil(b.Least * full * (1 - noise))), int64(math.Floor(b.Greatest * full * (1 + noise)))
}

func (j *job) densityReport(unit float64) *DensityReport {
	f := j.windows
	r := &DensityReport{
		Window: microns(f.Side, unit), Step: microns(f.Step, unit), Columns: f.Columns, Rows: f.Rows,
		Bounds: [2]float64{j.bounds.Least, j.bounds.Greatest},
		Before: Spread{Least: 1}, After: Spread{Least: 1}, Failing: []Window{}, Windows: make([]Window, f.Len()),
	}
	least, most := j.bounds.areas(f)
	xs := make([]float64, f.Columns)
	for column := range xs {
		xs[column] = microns(f.Box(column).Min.X, unit)
	}
	var y float64
	for w, area := range j.after {
		if w%f.Columns == 0 {
			y = microns(f.Box(w).Min.Y, unit)
		}
		window := Window{X: xs[w%f.Columns], Y: y, Before: float64(j.before[w]) / float64(f.Full()), After: float64(area) / float64(f.Full())}
		switch {
		case area > most:
			window.Cause = "too_dense"
		case area >= least:
		case j.reach == nil:
			window.Cause = "too_sparse"
		case j.reach[w] < least:
			window.Cause = "too_few_sites"
		default:
			window.Cause = "neighbours_full"
		}
		if r.Windows[w] = window; window.Cause != "" {
			r.Failing = append(r.Failing, window)
		}
		r.Before.add(window.Before)
		r.After.add(window.After)
	}
	return r
}

func (s *Spread) add(density float64) {
	s.Least, s.Greatest = min(s.Least, density), max(s.Greatest, density)
	s.Spread = s.Greatest - s.Least
}
