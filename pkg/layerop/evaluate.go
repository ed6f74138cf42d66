package layerop

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cells/batch"
	"github.com/oasispipe/oasispipe/internal/cells/extent"
	"github.com/oasispipe/oasispipe/internal/polygon/boolean"
	"github.com/oasispipe/oasispipe/internal/polygon/outline"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	roundedCorners  = "corners of the results that lie between grid points are moved to the nearest one"
	roundedOutlines = "circles and paths whose outline leaves the grid are rounded to it"
	unknownOutlines = "XGEOMETRY records have no known outline, and count as empty"
	emptyResult     = "a result is empty"
)

// An evaluation makes the results of a job.
type evaluation struct {
	*job
	shapes *boolean.Layers
	space  *boolean.Workspace
}

// evaluate writes the elements of all results.
func (j *job) evaluate(dst layout.Sink) (report Report, err error) {
	options := boolean.Options{Memory: j.Memory, Limits: j.Limits}
	v := evaluation{j, boolean.NewLayers(options), boolean.NewWorkspace(options)}
	defer func() { err = errors.Join(err, v.shapes.Close(), v.space.Close()) }()
	if err := v.gather(); err != nil {
		return report, err
	}
	report.Cell = j.top.Name
	for _, layer := range j.plan.targets() {
		result, err := v.write(dst, layer)
		if err != nil {
			return report, v.placeLimit(err, layer)
		}
		report.Layers = append(report.Layers, result)
	}
	rounding := v.space.Rounding()
	report.RoundedPoints = rounding.Count
	if rounding.Count > 0 {
		j.Warnings.Add(roundedCorners, rounding.Count, func() string { return fmt.Sprintf("cell %.200q, at %v", j.top.Name, rounding.First) })
	}
	return report, nil
}

// placeLimit names the result for which a limit was reached.
func (v *evaluation) placeLimit(err error, layer layout.Layer) error {
	var limit *layout.LimitError
	var placed *layout.InputError
	if !errors.As(err, &limit) || errors.As(err, &placed) {
		return err
	}
	return &layout.InputError{Offset: -1, Cell: v.top.Name, Layer: &layer, Err: err}
}

// gather flattens the layers that the program reads.
func (v *evaluation) gather() error {
	wanted := func(e *layout.Element) bool {
		// The store hands out a copy. Properties pass through with the original, so
		// the flattener must not report them as lost.
		e.Props = nil
		return e.Kind == layout.Placement || (e.Kind.HasArea() || e.Kind == layout.VendorGeometry) && v.plan.inputs[e.Layer] != nil
	}
	return v.stored.Flatten(v.top, wanted, func(e *layout.Element) error {
		if e.Kind == layout.VendorGeometry {
			v.Warnings.AddElement(unknownOutlines, v.top.Name, e)
		}
		if e.Kind == layout.Path || e.Kind == layout.Circle {
			if _, exact := outline.Of(&e.Shape); !exact {
				v.Warnings.AddElement(roundedOutlines, v.top.Name, e)
			}
		}
		return v.shapes.Add(e)
	})
}

func (v *evaluation) region(s *step) (*boolean.Region, error) {
	if s.region != nil {
		return s.region, nil
	}
	operands := make([]*boolean.Region, len(s.operands))
	var err error
	for i, operand := range s.operands {
		operands[i], err = v.region(operand)
		if err != nil {
			return nil, err
		}
	}
	s.region, err = v.apply(s, operands)
	if errors.Is(err, layout.ErrOverflow) && s.kind == sizeExpression {
		return nil, v.plan.source.errorf(s.at.offset, "%v", err)
	}
	return s.region, err
}

func (v *evaluation) apply(s *step, operands []*boolean.Region) (r *boolean.Region, err error) {
	switch {
	case s.kind == layersExpression:
		return v.shapes.Region(v.space, s.layer)
	case s.kind == sizeExpression:
		return operands[0].Size(geom.Pt(s.lengths[0], s.lengths[len(s.lengths)-1]), s.corners)
	case s.kind == boxExpression:
		return v.box(s.box())
	case s.kind == extentExpression && len(operands) > 0:
		bounds, err := operands[0].Bounds()
		if err != nil {
			return nil, err
		}
		return v.box(bounds)
	case s.kind == extentExpression:
		boxes, err := extent.Of(v.stored, nil)
		if err != nil {
			return nil, err
		}
		return v.box(boxes[v.top.Index])
	case len(operands) == 0:
		return v.space.NewRegion(), nil
	case !slices.ContainsFunc(s.ops, func(op boolean.Op) bool { return op != boolean.Or }):
		return operands[0].Union(operands[1:]...)
	}
	r = operands[0]
	for i := 0; i < len(s.ops) && err == nil; i++ {
		r, err = r.Combine(s.ops[i], operands[i+1])
	}
	return r, err
}

func (v *evaluation) box(box geom.Box) (*boolean.Region, error) {
	r := v.space.NewRegion()
	return r, r.AddBox(box)
}

// write writes the result on a layer, equal shapes together.
func (v *evaluation) write(dst layout.Sink, layer layout.Layer) (LayerReport, error) {
	report := LayerReport{Layer: layer.String()}
	region, err := v.region(v.plan.results[layer])
	if err != nil {
		return report, err
	}
	var window batch.Batch
	empty := func() error {
		for _, e := range window.Take() {
			if err := e.Validate(); err != nil {
				return &layout.InputError{Offset: -1, Cell: v.top.Name, Layer: &layer, Err: err}
			}
			if err := dst.Write(e); err != nil {
				return err
			}
		}
		return nil
	}
	err = region.Outlines(math.MaxInt, func(points []geom.Point) error {
		report.Shapes++
		report.Area += boolean.Polygon{Outer: points}.Area()
		shape, at := layout.NewPolygon(layer, points)
		window.Add(&shape, at)
		if window.Full() {
			return empty()
		}
		return nil
	})
	if err != nil {
		return report, err
	}
	if report.Shapes == 0 {
		v.Warnings.Add(emptyResult, 1, func() string { return "layer " + layer.String() })
	}
	report.Area /= v.plan.unit * v.plan.unit
	return report, empty()
}
