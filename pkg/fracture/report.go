package fracture

import (
	"fmt"
	"maps"
	"math/big"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/fracture/internal/shot"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A Report has the figures of a stage. A cell counts once, however often it is
// placed, except in what is called flat, and in WriteTime.
type Report struct {
	// Unit is the number of database units in a micron.
	Unit   float64       `json:"units_per_micron"`
	Total  Counts        `json:"total"`
	Layers []LayerReport `json:"layers"`
	// Fields is nil without Options.Field, and WriteTime without Options.Beam.
	Fields    *Fields    `json:"fields,omitempty"`
	WriteTime *WriteTime `json:"write_time,omitempty"`
	// MergedApart says that cells were merged each without those that it places,
	// here or in an earlier Monotone, so that shots of different cells may overlap.
	MergedApart bool `json:"-"`
}

// A LayerReport has the figures of one layer.
type LayerReport struct {
	Layer string `json:"layer"` // such as "8/0"
	Counts
}

// Counts are the measures of a fracture. Lengths and areas are in database units.
type Counts struct {
	// Figures are the shapes to be cut, after any merging. PlainRectangles are
	// those among them that are rectangles already.
	Figures         int64 `json:"figures"`
	PlainRectangles int64 `json:"plain_rectangles"`
	// Fractured are the other figures that were planned. The rest of them,
	// whose share is ReuseRate, took the plan of an equal one.
	Fractured int64   `json:"fractured"`
	ReuseRate float64 `json:"reuse_rate"`
	// Pieces are the monotone pieces.
	Pieces int64 `json:"pieces"`
	// Shots is the sum of Rectangles, LShapes and Trapezoids.
	Shots      int64 `json:"shots"`
	Rectangles int64 `json:"rectangles"`
	LShapes    int64 `json:"l_shapes"`
	Trapezoids int64 `json:"trapezoids"`
	// Unmapped are the rectangles that no symbol holds.
	Unmapped int64 `json:"unmapped"`
	// ExactPolygons have edges at other angles, and are no shots. Unchanged are
	// the shapes that were passed on, and are no figures.
	ExactPolygons int64 `json:"exact_polygons"`
	Unchanged     int64 `json:"unchanged"`
	// Slivers are the shots narrower than Options.Sliver. SmallFigures are also
	// shorter than that.
	Slivers      int64 `json:"slivers"`
	SliverLength int64 `json:"sliver_length"`
	SmallFigures int64 `json:"small_figures"`
	// SplitCDs are the features of at most Options.CD that are cut along their length.
	SplitCDs int64 `json:"split_cds"`
	// AreaIn counts overlaps as often as they are covered.
	AreaIn  float64 `json:"area_in"`
	AreaOut float64 `json:"area_out"`
	// RoundedPoints are the crossings of slanted edges that moved to the grid.
	RoundedPoints int64 `json:"rounded_points"`
	// SnapError bounds how far Options.Snap has moved an outline.
	SnapError float64 `json:"snap_error"`
	// Rounded says that the shots need not cover exactly the area that was drawn.
	// These three include what an earlier Monotone has rounded.
	Rounded bool `json:"rounded"`
	// CutByBorder are the figures that the border of a field has cut, here or in
	// an earlier Monotone. AcrossBorder are the uncut shapes that cross one.
	CutByBorder  int64 `json:"cut_by_border"`
	AcrossBorder int64 `json:"across_border"`
	// FlatShots and FlatArea are Shots and AreaOut with each cell counted as often
	// as it is placed, in all top cells together.
	FlatShots int64   `json:"flat_shots"`
	FlatArea  float64 `json:"flat_area"`
}

// RoundedLayers returns the layers whose Rounded is set.
func (r Report) RoundedLayers() (layers []layout.Layer) {
	for _, l := range r.Layers {
		var layer layout.Layer
		if _, err := fmt.Sscanf(l.Layer, "%d/%d", &layer.Number, &layer.Type); err == nil && l.Rounded {
			layers = append(layers, layer)
		}
	}
	return layers
}

// A ledger adds up counts, with exact areas.
type ledger struct {
	Counts
	doubleIn, doubleOut big.Int
	// outlineError is the part of the error that comes from drawing circles and
	// paths. Until the ledger is closed, SnapError is the rest.
	outlineError float64
}

// add adds counts n times. Their areas and rates are left out.
func (c *Counts) add(d *Counts, n int64) {
	for _, field := range [...][2]*int64{
		{&c.Figures, &d.Figures}, {&c.PlainRectangles, &d.PlainRectangles}, {&c.Fractured, &d.Fractured},
		{&c.Pieces, &d.Pieces}, {&c.Rectangles, &d.Rectangles}, {&c.LShapes, &d.LShapes}, {&c.Trapezoids, &d.Trapezoids},
		{&c.Unmapped, &d.Unmapped}, {&c.ExactPolygons, &d.ExactPolygons}, {&c.Unchanged, &d.Unchanged},
		{&c.Slivers, &d.Slivers}, {&c.SliverLength, &d.SliverLength}, {&c.SmallFigures, &d.SmallFigures},
		{&c.SplitCDs, &d.SplitCDs}, {&c.RoundedPoints, &d.RoundedPoints},
		{&c.CutByBorder, &d.CutByBorder}, {&c.AcrossBorder, &d.AcrossBorder},
	} {
		if *field[1] != 0 {
			*field[0] = intmath.Add(*field[0], intmath.Mul(n, *field[1]))
		}
	}
	c.SnapError = max(c.SnapError, d.SnapError)
}

func (l *ledger) addPlan(t *shot.Tally) {
	l.add(&Counts{
		Rectangles: t.Rectangles, LShapes: t.LShapes, Trapezoids: t.Trapezoids, Slivers: t.Slivers,
		SliverLength: t.SliverLength, SmallFigures: t.Small, SplitCDs: t.SplitCDs, SnapError: t.SnapError,
	}, 1)
	l.doubleOut.Add(&l.doubleOut, &t.DoubleArea)
}

func (l *ledger) addLedger(m *ledger, n int64) {
	l.add(&m.Counts, n)
	l.outlineError = max(l.outlineError, m.outlineError)
	var product, copies big.Int
	copies.SetInt64(n)
	l.doubleIn.Add(&l.doubleIn, product.Mul(&m.doubleIn, &copies))
	l.doubleOut.Add(&l.doubleOut, product.Mul(&m.doubleOut, &copies))
}

func (c *Counts) shots() int64 {
	return intmath.Add(c.Rectangles, intmath.Add(c.LShapes, c.Trapezoids))
}

// count adds a finished job to the report.
func (s *stage) count(j *job) error {
	first := j.members[0]
	copies := first.Count()
	if j.across {
		j.ledger.AcrossBorder = 1
	}
	l := s.ledger(first.Layer)
	l.addLedger(&j.ledger, copies)
	if j.planned {
		l.Fractured++
	}
	if j.unchanged == noArea {
		return nil
	}
	doubleArea, _ := j.ledger.doubleOut.Float64()
	one := exposure{shots: j.ledger.shots(), uncut: j.ledger.ExactPolygons + j.ledger.Unchanged, area: doubleArea / 2}
	s.flat.add(first.Layer, one, copies)
	if s.Field == 0 || one.shots == 0 && one.uncut == 0 {
		return nil
	}
	tally := fieldTally{shots: intmath.Mul(one.shots, copies), uncut: intmath.Mul(one.uncut, copies), exposed: s.dose(first.Layer) > 0}
	return s.used.add(j.cell, j.field, tally)
}

func (l *ledger) close(flat exposure) Counts {
	c := l.Counts
	c.Shots = c.shots()
	c.FlatShots = flat.shots
	c.FlatArea = finite(flat.area)
	if cut := c.Figures - c.PlainRectangles; cut > c.Fractured {
		c.ReuseRate = float64(cut-c.Fractured) / float64(cut)
	}
	c.AreaIn, _ = l.doubleIn.Float64()
	c.AreaOut, _ = l.doubleOut.Float64()
	c.AreaIn, c.AreaOut = c.AreaIn/2, c.AreaOut/2
	c.SnapError += l.outlineError
	c.Rounded = c.RoundedPoints > 0 || c.SnapError > 0
	return c
}

func (s *stage) ledger(layer layout.Layer) *ledger {
	l := s.ledgers[layer]
	if l == nil {
		l = new(ledger)
		s.ledgers[layer] = l
	}
	return l
}

func (s *stage) layers() []layout.Layer {
	return slices.SortedFunc(maps.Keys(s.ledgers), layout.Layer.Compare)
}

func (s *stage) report() Report {
	r := Report{Layers: make([]LayerReport, 0, len(s.ledgers)), MergedApart: s.mergedApart}
	if s.header != nil {
		r.Unit = s.header.Unit
	}
	flat := s.flat.total()
	var total ledger
	var flatTotal exposure
	for _, layer := range s.layers() {
		total.addLedger(s.ledgers[layer], 1)
		flatTotal = flatTotal.plus(flat[layer], weight{1, 1})
		r.Layers = append(r.Layers, LayerReport{layer.String(), s.ledgers[layer].close(flat[layer])})
	}
	r.Total = total.close(flatTotal)
	if s.Field > 0 {
		r.Fields = s.used.report(s.grid())
	}
	if s.Beam != nil && s.header != nil {
		r.WriteTime = s.writeTime(flat)
	}
	return r
}

// Tolerance returns the width, in database units, up to which rounding may have
// changed the area: the tolerance with which to compare it.
func (c Counts) Tolerance() int64 {
	if !c.Rounded {
		return 0
	}
	moved := c.SnapError
	if c.RoundedPoints > 0 {
		moved += 0.5
	}
	// One edge can be rounded in merging, at a border, and at the corner of a shot.
	if c.CutByBorder > 0 && moved > 1 {
		return 2
	}
	return 1
}
