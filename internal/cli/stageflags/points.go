package stageflags

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/dbunit"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// Points reads a flag with as many lengths as its form has, such as X,Y, for a
// layout with so many units in a micron. Commas or blanks part them.
func Points(r *cli.Run, flag, form string, unit float64) ([]geom.Point, error) {
	words := strings.Fields(strings.ReplaceAll(r.String(flag), ",", " "))
	if len(words) != strings.Count(form, ",")+1 {
		return nil, fmt.Errorf("--%s: %q is not %s in microns", flag, r.String(flag), form)
	}
	points := make([]geom.Point, len(words)/2)
	for i := range points {
		x, xErr := dbunit.ParseLength(words[2*i], unit)
		y, yErr := dbunit.ParseLength(words[2*i+1], unit)
		if err := cmp.Or(xErr, yErr); err != nil {
			return nil, fmt.Errorf("--%s: %w", flag, err)
		}
		points[i] = geom.Pt(x, y)
	}
	return points, nil
}
