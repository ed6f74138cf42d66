package layerop

import (
	"fmt"
	"maps"
	"slices"

	"github.com/oasispipe/oasispipe/internal/dbunit"
	"github.com/oasispipe/oasispipe/internal/polygon/boolean"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A plan is a program fitted to one layout: names are resolved, and lengths are
// in its units.
type plan struct {
	source source
	unit   float64
	// drawn are the layers on which the cell has shapes, in order.
	drawn      []layout.Layer
	layerNames []*layout.LayerName
	warnings   *layout.Warnings

	inputs  map[layout.Layer]*step
	results map[layout.Layer]*step // the last that is assigned to each layer
	names   map[string]*step
}

// A step is an expression whose operands are the steps that make them.
type step struct {
	kind     expressionKind
	at       token
	layer    layout.Layer // that a layersExpression reads
	operands []*step
	ops      []boolean.Op
	lengths  []int64
	corners  boolean.Corners

	region *boolean.Region // once it is made
}

func (p *plan) add(s statement) error {
	value, err := p.step(s.value)
	if err != nil {
		return err
	}
	if !s.toLayer {
		p.names[nameOf(s.target)] = value
		return nil
	}
	if err := p.checkTarget(s, value); err != nil {
		return err
	}
	p.results[s.layer] = value
	return nil
}

// checkTarget guards a layer that has only a name, and so a number that the user
// has not chosen. Only a result that is made of it may replace it.
func (p *plan) checkTarget(s statement, value *step) error {
	for _, n := range p.layerNames {
		if layer, nameOnly := n.NameOnly(); !nameOnly || layer != s.layer || p.results[layer] != nil {
			continue
		}
		read := map[*step]bool{}
		value.mark(read)
		if !read[p.inputs[s.layer]] {
			return p.source.errorf(s.target.offset, "%v stands for the layer %.200q, which has only a name and would be lost; assign to another number", s.layer, n.Name)
		}
		for layer, input := range p.inputs {
			if read[input] && layer != s.layer {
				p.warnings.Add("a result replaces a layer that has only a name", 1, func() string { return fmt.Sprintf("%v is %.200q", s.layer, n.Name) })
				break
			}
		}
	}
	return nil
}

// mark adds a step and all that it needs to a set.
func (s *step) mark(set map[*step]bool) {
	if set[s] {
		return
	}
	set[s] = true
	for _, operand := range s.operands {
		operand.mark(set)
	}
}

func (p *plan) step(e *expression) (*step, error) {
	switch e.kind {
	case layersExpression:
		return p.union(e.at, e.layers.Has), nil
	case nameExpression:
		return p.named(e.at)
	default:
	}
	s := &step{kind: e.kind, at: e.at, ops: e.ops, corners: e.corners}
	for _, operand := range e.operands {
		made, err := p.step(operand)
		if err != nil {
			return nil, err
		}
		s.operands = append(s.operands, made)
	}
	for _, t := range e.lengths {
		length, err := dbunit.ParseLength(t.text, p.unit)
		if err != nil {
			return nil, p.source.errorf(t.offset, "%v", err)
		}
		s.lengths = append(s.lengths, length)
	}
	if size := s.box().Size(); e.kind == boxExpression && (size.X == 0 || size.Y == 0) {
		return nil, p.source.errorf(e.at.offset, "the box has no area; give left, bottom, right, top")
	}
	return s, nil
}

func (s *step) box() geom.Box {
	if s.kind != boxExpression {
		return geom.Box{}
	}
	return geom.Bounds([]geom.Point{geom.Pt(s.lengths[0], s.lengths[1]), geom.Pt(s.lengths[2], s.lengths[3])})
}

// named returns an earlier result of that name, or else the layers that the
// layout calls so.
func (p *plan) named(t token) (*step, error) {
	if s := p.names[nameOf(t)]; s != nil {
		return s, nil
	}
	ranges := slices.DeleteFunc(slices.Clone(p.layerNames), func(n *layout.LayerName) bool { return n.Name != nameOf(t) })
	if len(ranges) == 0 {
		return nil, p.source.errorf(t.offset, "%v is neither assigned before nor the name of a layer in the layout", t)
	}
	return p.union(t, func(l layout.Layer) bool {
		return slices.ContainsFunc(ranges, func(n *layout.LayerName) bool { return n.Covers(l) })
	}), nil
}

// union returns some layers as they are at this point of the program.
func (p *plan) union(at token, has func(layout.Layer) bool) *step {
	s := &step{kind: chainExpression, at: at}
	for _, layer := range p.drawn {
		if !has(layer) || p.results[layer] != nil {
			continue
		}
		if p.inputs[layer] == nil {
			p.inputs[layer] = &step{kind: layersExpression, at: at, layer: layer}
		}
		s.operands = append(s.operands, p.inputs[layer])
	}
	for _, layer := range p.targets() {
		if has(layer) {
			s.operands = append(s.operands, p.results[layer])
		}
	}
	if len(s.operands) == 0 {
		p.warnings.Add("a layer in the assignments has no shapes, and counts as empty", 1, func() string { return at.text })
		return s
	}
	s.ops = slices.Repeat([]boolean.Op{boolean.Or}, len(s.operands)-1)
	return s
}

// targets returns the layers that are assigned to, in order.
func (p *plan) targets() []layout.Layer {
	return slices.SortedFunc(maps.Keys(p.results), layout.Layer.Compare)
}
