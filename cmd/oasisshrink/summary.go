package main

import (
	"fmt"
	"strings"

	"github.com/oasispipe/oasispipe/pkg/fracture"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/shrink"
)

func ratio(input, output int64) float64 { return float64(input) / float64(max(output, 1)) }

// describe says what was done and what was compared, and claims no more.
func describe(report shrink.Report, options shrink.Options, header *layout.Header) string {
	var parts []string
	if report.Fracture != nil {
		parts = append(parts, describeShots(report.Fracture.Total))
	}
	parts = append(parts, describeVerdict(report, options))
	if shard := header.Shard; shard.Count > 1 {
		parts = append(parts, fmt.Sprintf("this is shard %d/%d, not the whole layout", shard.Index, shard.Count))
	}
	return strings.Join(parts, "; ")
}

func describeShots(total fracture.Counts) string {
	text := fmt.Sprintf("%d shots", total.Shots)
	if uncut := total.ExactPolygons + total.Unchanged; uncut > 0 {
		text += fmt.Sprintf(", and %d polygons left uncut (--snap cuts them)", uncut)
	}
	return text
}

func describeVerdict(report shrink.Report, options shrink.Options) string {
	switch {
	case report.Copied:
		return "the input is already smaller than the result, so it was copied"
	case report.Verified == shrink.NotVerified:
		return "not verified"
	case report.Repetition.Copies == 0:
		return "the result holds no shape"
	}
	text := "verified: same " + string(report.Verified)
	if report.Rounded {
		text = "verified but for shapes that the format cannot hold, whose area changed (see the warnings)"
	}
	if report.Fracture != nil {
		text += describeRounding(*report.Fracture)
	}
	if f := options.Filter; f.Cell != "" || !f.Layers.All() || f.DropTexts || f.DropProperties {
		text += ", in what the flags chose"
	}
	return text
}

func describeRounding(report fracture.Report) string {
	var layers []string
	for _, layer := range report.RoundedLayers() {
		layers = append(layers, layer.String())
	}
	if layers == nil {
		return ""
	}
	distance := "one unit"
	if tolerance := report.Total.Tolerance(); tolerance > 1 {
		distance = fmt.Sprint(tolerance, " units")
	}
	return ", but for rounding by " + distance + " on " + strings.Join(layers, ", ")
}
