package compare

import (
	"errors"
	"fmt"

	"github.com/oasispipe/oasispipe/pkg/compare/internal/fingerprint"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// noteExternalCells lists it as tolerated if flattening has dropped placements
// of undefined cells that the layouts do not share.
func (c *comparison) noteExternalCells(pairs []pair) error {
	if !c.options.flattens() || len(c.sides[0].External())+len(c.sides[1].External()) == 0 {
		return nil
	}
	var finders [2]externalFinder
	for i := range finders {
		finders[i] = externalFinder{walker: c.walkers[i], known: map[view]fingerprint.Value{}}
	}
	for _, p := range pairs {
		a, errA := finders[0].sum(view{cell: p[0]})
		b, errB := finders[1].sum(view{cell: p[1]})
		if err := errors.Join(errA, errB); err != nil {
			return err
		}
		if a != b {
			c.losses.Add("cells that are placed but not defined count as empty, and their placements differ", 1, func() string {
				return fmt.Sprintf("below cell %.200q", p[0].Name)
			})
		}
	}
	return nil
}

// An externalFinder fingerprints the placements of undefined cells below a cell.
type externalFinder struct {
	*walker
	known map[view]fingerprint.Value
}

func (f externalFinder) sum(v view) (total fingerprint.Value, err error) {
	if total, known := f.known[v]; known || len(v.cell.Children) == 0 {
		return total, nil
	}
	err = f.Elements(v.cell, func(e *layout.Element) (err error) {
		if e.Kind != layout.Placement {
			return f.ctx.Err()
		}
		child := f.Node(e.Cell)
		placement := layout.Shape{Kind: layout.Placement, Transform: geom.Transform{Orient: v.orient}.After(e.Transform)}
		var inner fingerprint.Value
		switch {
		case child.Cell == nil:
			placement.Cell = f.cellName(e.Cell)
			inner = f.class(&placement)
		case e.Transform.OnGrid():
			inner, err = f.sum(view{child, pose{orient: placement.Transform.Orient}})
		default: // Such a placement equals only one of the same transform and content.
			inner, err = f.sum(view{cell: child})
			inner = f.hasher.Seal(inner).Times(f.class(&placement))
		}
		total = total.Plus(inner.Times(f.copier.Copies(e, v.orient)))
		return err
	})
	f.known[v] = total
	return total, err
}
