package dxf

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/polygon/boolean"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A place is where and how a figure is drawn.
type place struct {
	// affine leads from the figure's units to the cell's.
	affine
	layer layout.Layer
	line  int
	// loose gathers the block's open lines.
	loose map[layout.Layer][]strand
}

// A cellBuilder draws the entities of one block on the grid.
type cellBuilder struct {
	*Reader
	name     string
	elements []*layout.Element
	outlines map[layout.Layer][][]geom.Point
}

func (c *cellBuilder) warn(what string, n int, layer layout.Layer, where spot) {
	c.options.Warnings.Add(what, int64(n), func() string {
		text := fmt.Sprintf("cell %.200q, layer %v, at %g,%g um", c.name, layer, float64(where.at.X)/c.grid, float64(where.at.Y)/c.grid)
		if where.line > 0 {
			text += fmt.Sprint(", line ", where.line)
		}
		return text
	})
}

// drawBlock draws a block's entities, and joins their loose lines. The layer of
// where is the one that they inherit.
func (c *cellBuilder) drawBlock(b *block, where place) error {
	where.affine = where.after(translation(b.base.mul(-1)))
	loose := map[layout.Layer][]strand{}
	for _, e := range b.entities {
		here := place{affine: where.affine, layer: c.layers[e.layer], line: e.line, loose: loose}
		if c.inherits(b, e) {
			here.layer = where.layer
		}
		if e.flipped {
			here.affine = here.after(scaling(-1, 1))
		}
		if err := e.figure.draw(c, here); err != nil {
			return placed(err, e.line)
		}
	}
	for _, layer := range slices.SortedFunc(maps.Keys(loose), layout.Layer.Compare) {
		result, err := join(loose[layer], c.options.JoinTolerance*c.grid, &c.budget)
		if err != nil {
			return err
		}
		c.outlines[layer] = append(c.outlines[layer], result.outlines...)
		if n := len(result.open); n > 0 {
			c.warn("lines that close no outline are dropped; --dxf-join bridges wider gaps", n, layer, result.open[0])
		}
		if n := len(result.branches); n > 0 {
			c.warn("lines branch, and all that they enclose is filled", n, layer, result.branches[0])
		}
	}
	return nil
}

func (c *cellBuilder) tracer(where place) *tracer {
	return &tracer{tolerance: c.options.CurveTolerance * c.grid / where.stretch(), limits: c.options.Limits}
}

// trace returns a curve's points on the grid.
func (c *cellBuilder) trace(line curve, where place) ([]geom.Point, error) {
	t := c.tracer(where)
	line.trace(t)
	if t.err != nil {
		return nil, t.err
	}
	return c.onGrid(t.points, where, !t.curved)
}

// onGrid rounds points. If they are as the drawing states them, it warns of that.
func (c *cellBuilder) onGrid(points []vec, where place, stated bool) ([]geom.Point, error) {
	if err := c.budget.spend(entityBytes+vertexBytes*int64(len(points)), where.line); err != nil {
		return nil, err
	}
	rounded := make([]geom.Point, len(points))
	for i, p := range points {
		p = where.apply(p)
		at, inRange := nearest(p)
		if !inRange {
			return nil, layout.ErrOverflow
		}
		if stated && moved(p, at) {
			c.warn("points are rounded to the grid; --dxf-grid sets a finer one", 1, where.layer, spot{at, where.line})
		}
		rounded[i] = at
	}
	return rounded, nil
}

func (c *cellBuilder) add(shape layout.Shape, at ...geom.Point) {
	c.elements = append(c.elements, &layout.Element{Shape: shape, At: at})
}

func (c *cellBuilder) addOutline(layer layout.Layer, outline []geom.Point) {
	if len(outline) == 0 {
		return
	}
	shape, at := layout.NewPolygon(layer, slices.Clone(outline))
	if len(shape.Points) < 3 && (shape.Size.X == 0 || shape.Size.Y == 0) {
		c.warn("outlines have no area on the grid", 1, layer, spot{at: at})
	}
	c.add(shape, at)
}

func (c *cellBuilder) addOutlines(layer layout.Layer, outlines [][]geom.Point) error {
	for _, outline := range outlines {
		if err := c.budget.ctx.Err(); err != nil {
			return err
		}
		c.addOutline(layer, outline)
	}
	return nil
}

// addArea adds what some outlines cover and others do not.
func (c *cellBuilder) addArea(layer layout.Layer, outlines, holes [][]geom.Point) error {
	pieces, err := c.combine(boolean.Not, outlines, holes)
	if err != nil {
		return err
	}
	return c.addOutlines(layer, pieces)
}

// combine returns the result of an operation as outlines that do not overlap.
// One without holes stays whole however long it is, as a drawing's own outlines
// do. Those that must be cut anyway get pieces that every reader takes.
func (c *cellBuilder) combine(op boolean.Op, a, b [][]geom.Point) (outlines [][]geom.Point, err error) {
	if err := c.budget.ctx.Err(); err != nil {
		return nil, err
	}
	polygons, _ := boolean.Combine(op, a, b)
	for _, p := range polygons {
		most := math.MaxInt
		if len(p.Holes) > 0 {
			most = boolean.PortableVertices
		}
		pieces, err := p.Outlines(most)
		if err != nil {
			return nil, err
		}
		outlines = append(outlines, pieces...)
	}
	return outlines, nil
}

// slack is how far chords and the grid can move an outline, in database units.
func (c *cellBuilder) slack() float64 { return c.options.CurveTolerance*c.grid + 1 }

// rings returns all that nest yields.
func (c *cellBuilder) rings(outlines [][]geom.Point) (rings []*ring, err error) {
	for r := range nest(outlines, c.slack()) {
		if err := c.budget.ctx.Err(); err != nil {
			return nil, err
		}
		rings = append(rings, r)
	}
	return rings, nil
}

// addNested adds rings that are filled and empty by turns, from the outermost
// in, down to a number of levels.
func (c *cellBuilder) addNested(layer layout.Layer, rings []*ring, levels int) error {
	for _, r := range rings {
		switch {
		case r.depth%2 == 1 || r.depth >= levels:
		case r.inner == nil || r.depth+1 == levels:
			c.addOutline(layer, r.points)
		default:
			var holes [][]geom.Point
			for _, hole := range r.inner {
				holes = append(holes, hole.points)
			}
			if err := c.addArea(layer, [][]geom.Point{r.points}, holes); err != nil {
				return err
			}
		}
	}
	return nil
}

// finish fills the outlines.
func (c *cellBuilder) finish() error {
	for _, layer := range slices.SortedFunc(maps.Keys(c.outlines), layout.Layer.Compare) {
		if err := c.fill(layer, c.outlines[layer]); err != nil {
			return err
		}
	}
	return nil
}

func (c *cellBuilder) fill(layer layout.Layer, outlines [][]geom.Point) error {
	if c.options.Nested == Holes {
		rings, err := c.rings(outlines)
		if err != nil {
			return err
		}
		return c.addNested(layer, rings, math.MaxInt)
	}
	if err := c.addOutlines(layer, outlines); err != nil {
		return err
	}
	if c.options.Nested == Unstated {
		return c.warnOfNesting(layer, outlines)
	}
	return nil
}

func (c *cellBuilder) warnOfNesting(layer layout.Layer, outlines [][]geom.Point) error {
	for r := range nest(outlines, c.slack()) {
		if err := c.budget.ctx.Err(); err != nil {
			return err
		}
		if r.depth > 0 {
			c.warn("a layer has outlines within outlines, which are filled; say --dxf-nested hole or --dxf-nested fill", 1, layer, spot{at: r.points[0]})
			break
		}
	}
	return nil
}
