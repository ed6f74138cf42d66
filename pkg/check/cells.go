package check

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/dbunit"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

var gdsiiName = regexp.MustCompile(`^[A-Za-z0-9_?$]+$`)

// mainTops returns the top cell of the expected name, or else all top cells.
func (c *checker) mainTops() []*hierarchy.Node {
	tops := c.Tops()
	if i := slices.IndexFunc(tops, func(top *hierarchy.Node) bool { return top.Name == c.Top }); i >= 0 {
		return tops[i : i+1]
	}
	return tops
}

func (c *checker) checkTop() {
	tops := c.Tops()
	main := c.mainTops()
	expected := c.Top
	if len(tops) == 0 {
		c.addUnplaced(Top, "", "the layout has no cells")
	}
	for _, top := range tops {
		switch {
		case len(main) == 1 && top != main[0]:
			c.addUnplaced(Top, top.Name, fmt.Sprintf("nothing places the cell, so it is a top cell beside %.200q", expected))
		case expected != "" && top.Name != expected:
			c.addUnplaced(Top, top.Name, fmt.Sprintf("the top cell should be %.200q", expected))
		case len(main) > 1:
			c.addUnplaced(Top, top.Name, fmt.Sprintf("the cell is one of %d top cells", len(tops)))
		case c.boxes[top.Index].Empty():
			c.addUnplaced(Top, top.Name, "the top cell is empty")
		}
	}
}

func (c *checker) checkUnit() {
	if c.tallies[Unit] != nil && !dbunit.Same(c.Header.Unit, 1/c.Unit) {
		c.addUnplaced(Unit, "", fmt.Sprintf("the database unit is %s um, not %s um", microns(1/c.Header.Unit), microns(c.Unit)))
	}
}

func microns(length float64) string { return strconv.FormatFloat(dbunit.Snap(length), 'f', -1, 64) }

func (c *checker) checkNames() {
	for _, cell := range slices.Concat(c.Cells(), c.External()) {
		switch {
		case cell.Name == layout.ContextCell:
		case cell.Dissolves() && c.Header.Origin == 0: // A writer has yet to name it.
		case c.Names == nil && !gdsiiName.MatchString(cell.Name):
			c.addUnplaced(Name, cell.Name, "a name may have only letters, digits, _, ? and $")
		case c.Names != nil && !c.Names.MatchString(cell.Name):
			c.addUnplaced(Name, cell.Name, fmt.Sprintf("the name does not match %v", c.Names))
		}
	}
}

// checkCells holds each element to the rules that need no context. Parents come
// first, so that the place of a cell in its top cell is known in time.
func (c *checker) checkCells() error {
	c.instances = make([]instance, c.Len())
	for _, top := range c.Tops() {
		c.instances[top.Index] = instance{top: top}
	}
	grid := c.gridStep()
	for _, cell := range slices.Backward(c.BottomUp()) {
		if cell.Name == layout.ContextCell && !cell.Placed { // It is on no mask.
			continue
		}
		var strays strayLayers
		err := c.Elements(cell, func(e *layout.Element) error {
			if e.Kind == layout.Placement {
				c.notePlacement(cell, e)
			} else if c.tallies[Layer] != nil && e.Kind.HasLayer() && !c.selects(c.Layers, e.Layer) {
				strays.add(e)
			}
			c.checkShape(cell, e)
			return c.checkGrid(cell, e, grid)
		})
		if err != nil {
			return err
		}
		for _, s := range strays.list {
			message := fmt.Sprintf("the layer is not allowed; elements on it here: %d, the first a %v", s.count, s.first.Kind)
			c.addAt(Layer, cell, c.label(s.first), c.placeOf(s.first, s.first.At[0]), message)
		}
	}
	return nil
}

// notePlacement looks at the first placement of each cell.
func (c *checker) notePlacement(cell *hierarchy.Node, e *layout.Element) {
	child := c.Node(e.Cell)
	if c.instances[child.Index].top != nil {
		return
	}
	c.instances[child.Index] = c.instances[cell.Index].child(e.Transform, e.At[0])
	if child.Cell == nil && (c.MayBeUndefined == nil || !c.MayBeUndefined.MatchString(child.Name)) {
		c.addAt(Undefined, cell, "", geom.Box{}.Add(e.At[0]), fmt.Sprintf("the placed cell %.200q is not defined", child.Name))
	}
}

// strayLayers gathers a cell's elements on layers that are not allowed.
type strayLayers struct {
	list  []strayLayer
	index map[layout.Layer]int
}

type strayLayer struct {
	first *layout.Element
	count int64
}

func (s *strayLayers) add(e *layout.Element) {
	if s.index == nil {
		s.index = map[layout.Layer]int{}
	}
	if _, known := s.index[e.Layer]; !known {
		s.index[e.Layer] = len(s.list)
		s.list = append(s.list, strayLayer{first: e})
	}
	layer := &s.list[s.index[e.Layer]]
	layer.count = intmath.Add(layer.count, e.Count())
}
