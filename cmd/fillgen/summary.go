package main

import (
	"fmt"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/pkg/fill"
)

// listed is how many failing windows of a layer are named outside the report.
const listed = 10

var causes = map[string]string{
	"too_dense":       "is above the upper bound",
	"too_sparse":      "is under the lower bound",
	"too_few_sites":   "has too few free sites to reach the lower bound",
	"neighbours_full": "is under the lower bound, and more fill would take a window past the upper",
}

// summarize says what was done, and returns the verdict.
func summarize(r *cli.Run, report fill.Report) error {
	var failing, windows int
	for _, layer := range report.Layers {
		for _, size := range layer.Sizes {
			r.Summarize("layer %s: %d squares of %v um on %s, of %d free sites", layer.Layer, size.Squares, size.Size, layer.FillLayer, size.FreeSites)
		}
		if o := layer.Operator; o != nil {
			r.Summarize("layer %s: a pseudo-random operator would save %d of %d bytes", layer.Layer, o.BytesSaved, layer.Bytes)
		}
		d := layer.Density
		if d == nil {
			continue
		}
		line := fmt.Sprintf("layer %s: density %s in %d windows", layer.Layer, spread(d.After), len(d.Windows))
		if !r.Bool("check") {
			line += ", from " + spread(d.Before)
		}
		r.Summarize("%s", line)
		for _, w := range d.Failing[:min(len(d.Failing), listed)] {
			r.Summarize("layer %s: the window at (%v, %v) um, with %.4f, %s", layer.Layer, w.X, w.Y, w.After, causes[w.Cause])
		}
		if more := len(d.Failing) - listed; more > 0 {
			r.Summarize("layer %s: and %d more; --report lists them all", layer.Layer, more)
		}
		failing, windows = failing+len(d.Failing), windows+len(d.Windows)
	}
	if failing > 0 {
		return cli.Failf("%d of %d windows are outside the density bounds", failing, windows)
	}
	return nil
}

func spread(s fill.Spread) string {
	return fmt.Sprintf("%.4f to %.4f (spread %.4f)", s.Least, s.Greatest, s.Spread)
}
