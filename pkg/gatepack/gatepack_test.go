package gatepack_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/gatepack"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// boxes returns a layout whose cells d0, d1 and so on each hold one box.
func boxes(list ...geom.Box) pipe.Buffer {
	l := pipe.Buffer{&layout.Header{Unit: 1000}}
	for i, box := range list {
		shape := layout.Shape{Kind: layout.Rect, Size: box.Size()}
		l = append(l, &layout.Cell{Name: fmt.Sprint("d", i)}, &layout.Element{Shape: shape, At: []geom.Point{box.Min}})
	}
	return l
}

// Whatever is asked, the written placements keep to it. They are checked pair by pair.
func TestPlacementsKeepTheRules(t *testing.T) {
	packed := 0
	for seed := range 150 {
		random := testkit.Rand(seed)
		point := func(n int64) geom.Point { return geom.Pt(random.Int64N(n), random.Int64N(n)) }
		area := geom.Box{Min: point(20).Mul(-1), Max: point(80).Add(geom.Pt(90, 90))}
		options := gatepack.Options{Effort: 1, Rotate: seed%2 == 0, Spacing: random.Int64N(4), Grid: random.Int64N(8), Area: &area}
		var outlines []geom.Box
		for i := range 5 {
			corner := point(20).Sub(geom.Pt(10, 10))
			outlines = append(outlines, geom.Box{Min: corner, Max: corner.Add(point(25)).Add(geom.Pt(1, 1))})
			die := gatepack.Die{Cell: fmt.Sprint("d", i), Orient: geom.Orient(random.IntN(8)), Columns: 1 + random.Int64N(2)}
			if i < seed%3 {
				die.Mode = gatepack.AtCorner
				die.At = geom.Pt(random.Int64N(60), int64(40*i))
			}
			options.Dies = append(options.Dies, die)
		}
		var out pipe.Buffer
		report, err := gatepack.Run(&out, boxes(outlines...).Source(), options)
		if err != nil && strings.Contains(err.Error(), "no packing") {
			continue
		} else if err != nil {
			t.Fatal(seed, err)
		}
		packed++
		var placed []geom.Box
		for i, record := range out[len(out)-len(outlines):] {
			e, die := record.(*layout.Element), options.Dies[i]
			outline := e.Transform.Orient.ApplyBox(outlines[i])
			if e.Count() != die.Columns || die.Mode == gatepack.AtCorner && (outline.Add(e.At[0]).Min != die.At || e.Transform.Orient != die.Orient) {
				t.Fatalf("seed %d: %+v is placed as %+v", seed, die, e)
			}
			for at := range e.Copies() {
				box := outline.Add(at)
				grid := max(options.Grid, 1)
				if die.Mode == gatepack.Packed && (at.X%grid != 0 || at.Y%grid != 0 || area.Union(box) != area) {
					t.Fatalf("seed %d: %v is off the grid or outside %v", seed, box, area)
				}
				for _, b := range placed {
					if max(box.Min.X-b.Max.X, b.Min.X-box.Max.X, box.Min.Y-b.Max.Y, b.Min.Y-box.Max.Y) < options.Spacing {
						t.Fatalf("seed %d: %v and %v are too near", seed, box, b)
					}
				}
				if report.Cells[len(placed)].Box != box {
					t.Fatalf("seed %d: %v is reported as %+v", seed, box, report.Cells[len(placed)])
				}
				placed = append(placed, box)
			}
		}
	}
	if packed < 130 {
		t.Errorf("only %d of the cases were packed", packed)
	}
}

func TestFreeSlotsAreAllFilled(t *testing.T) {
	slot := geom.Box{Max: geom.Pt(95, 95)}
	options := gatepack.Options{Effort: 1, Grid: 100, Spacing: 5, MaxWidth: 295, MaxHeight: 295}
	options.Dies = []gatepack.Die{{Cell: "d0", Mode: gatepack.AtOrigin, At: geom.Pt(100, 100)}, {Cell: "d0", Columns: 3}, {Cell: "d0", Rows: 2}}
	options.Cells = []string{"d0", "d0", "d0"}
	report, err := gatepack.Run(&pipe.Buffer{}, boxes(slot).Source(), options)
	if err != nil || len(report.Cells) != 9 || report.Size != geom.Pt(295, 295) {
		t.Errorf("%+v, %v", report, err)
	}
}

func TestWhatCannotBePlaced(t *testing.T) {
	fixed := func(cell string, x int64) gatepack.Die {
		return gatepack.Die{Cell: cell, Mode: gatepack.AtOrigin, At: geom.Pt(x, 0)}
	}
	for want, options := range map[string]gatepack.Options{
		`"d0" and "d0" overlap`:   {Dies: []gatepack.Die{fixed("d0", 0), fixed("d0", 9)}},
		"closer than the spacing": {Dies: []gatepack.Die{fixed("d0", 0), fixed("d0", 10)}, Spacing: 1},
		"make it a frame":         {Dies: []gatepack.Die{fixed("d1", 0), fixed("d0", 10)}},
		"say with --area":         {Dies: []gatepack.Die{{Cell: "d1", Mode: gatepack.Frame}, {Cell: "d0"}}},
		"its copies overlap":      {Dies: []gatepack.Die{{Cell: "d0", Columns: 2, Step: geom.Pt(9, 0)}}},
		"over the limit":          {Dies: []gatepack.Die{{Cell: "d0", Columns: 1 << 40, Rows: 1 << 40}}},
		"past the maximum":        {Dies: []gatepack.Die{fixed("d0", 0), fixed("d0", 100)}, MaxWidth: 50},
		"unknown":                 {Dies: []gatepack.Die{{Cell: "d0", Orient: 8}}},
		"out of range":            {Grid: -1},
	} {
		l := boxes(geom.Box{Max: geom.Pt(10, 10)}, geom.Box{Max: geom.Pt(99, 99)})
		if _, err := gatepack.Run(&pipe.Buffer{}, l.Source(), options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
