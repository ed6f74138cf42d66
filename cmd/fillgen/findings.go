package main

import (
	"fmt"
	"math"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cli/markers"
	"github.com/oasispipe/oasispipe/pkg/fill"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A finding is a window or a die whose density is outside its bounds.
type finding struct {
	layer *fill.LayerReport
	fill.Window
	isDie bool
}

func find(report fill.Report) (all []finding) {
	for k := range report.Layers {
		layer := &report.Layers[k]
		if layer.Die != nil && layer.Die.Cause != "" {
			all = append(all, finding{layer, layer.Die.Window, true})
		}
		if layer.Density != nil {
			for _, w := range layer.Density.Failing {
				all = append(all, finding{layer, w, false})
			}
		}
	}
	return all
}

func (f finding) String() string {
	place := "the die"
	var bounds [2]float64
	if f.isDie {
		bounds = f.layer.Die.Bounds
	} else {
		place = fmt.Sprintf("the window at (%v, %v) um", f.X, f.Y)
		bounds = f.layer.Density.Bounds
	}
	why := fmt.Sprintf("is under the lower bound of %v", bounds[0])
	switch f.Cause {
	case "too_dense":
		why = fmt.Sprintf("is above the upper bound of %v", bounds[1])
	case "too_few_sites":
		why = fmt.Sprintf("has too few free sites to reach the lower bound of %v; all of them give %.4f", bounds[0], f.Reach)
	case "neighbours_full":
		why += ", and more fill would pass an upper bound"
	}
	return fmt.Sprintf("%s, with %.4f, %s", place, f.After, why)
}

// box returns the place, for a layout with so many units in a micron.
func (f finding) box(unit float64) geom.Box {
	point := func(x, y float64) geom.Point { return geom.Pt(int64(math.Round(x*unit)), int64(math.Round(y*unit))) }
	right, top := f.layer.Area[2], f.layer.Area[3]
	if !f.isDie {
		right = min(right, f.X+f.layer.Density.Window)
		top = min(top, f.Y+f.layer.Density.Window)
	}
	return geom.Box{Min: point(f.X, f.Y), Max: point(right, top)}
}

func mark(w *markers.Writer, cell string, unit float64, findings []finding) error {
	if w == nil {
		return nil
	}
	w.Top = cell
	for _, f := range findings {
		kind := "window"
		if f.isDie {
			kind = "die"
		}
		err := w.Add(markers.Marker{
			Category: []string{label(f.layer), kind + ": " + strings.ReplaceAll(f.Cause, "_", " ")},
			Cell:     cell, Unit: unit, Boxes: []geom.Box{f.box(unit)}, Note: f.String(),
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func label(layer *fill.LayerReport) string { return strings.TrimSpace(layer.Layer + " " + layer.Name) }
