package decompose

import "github.com/oasispipe/oasispipe/pkg/geom"

// Rings joins the edges into closed outlines, of which New makes the region again.
func (r Region) Rings() (rings [][]geom.Point) {
	leaving := make(map[geom.Point][]geom.Point, len(r))
	for _, e := range r {
		leaving[e.From] = append(leaving[e.From], e.To)
	}
	for _, e := range r {
		var ring []geom.Point
		for at := e.From; len(leaving[at]) > 0; {
			ring = append(ring, at)
			ends := leaving[at]
			leaving[at] = ends[1:]
			at = ends[0]
		}
		if ring != nil {
			rings = append(rings, ring)
		}
	}
	return rings
}
