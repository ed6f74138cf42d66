package main

import (
	"fmt"

	"github.com/oasispipe/oasispipe/internal/cli/markers"
	"github.com/oasispipe/oasispipe/pkg/fracture"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// marking makes a marker of each finding.
type marking struct {
	to   *markers.Writer
	unit float64
}

func (m marking) Add(f fracture.Finding) error {
	marker := markers.Marker{
		Category: []string{f.Layer.String(), string(f.Flaw)},
		Cell:     f.Cell,
		Unit:     m.unit,
		Polygon:  [][]geom.Point{f.Outline},
	}
	if f.Count > 1 {
		marker.Note = fmt.Sprintf("stands for %d equal shapes", f.Count)
	}
	return m.to.Add(marker)
}
