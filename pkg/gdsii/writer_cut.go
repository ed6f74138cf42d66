package gdsii

import (
	"fmt"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

func cutPolygon(outline []geom.Point) ([][]geom.Point, error) {
	return nil, fmt.Errorf("a polygon of %d vertices is over the %d that GDSII holds", len(outline), maxPoints-1)
}
