package hierarchy

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A Node is a cell that is defined, placed or both.
type Node struct {
	Name string
	// Cell is nil for an external cell.
	Cell *layout.Cell
	// Children are the cells that it places, each once, in order of first use.
	Children []*Node
	// Placed says that a cell other than layout.ContextCell places it.
	Placed bool

	lastParent *Node
	depth      int // 0 before Finish visits it, -1 during the visit
}

// Dissolves reports whether the cell is a pattern that stands for its content.
// A pattern cell that nothing places counts as an ordinary cell, or its shapes
// would be lost.
func (n *Node) Dissolves() bool { return n.Cell != nil && n.Cell.Pattern && n.Placed }

// A Graph is the hierarchy of one layout. The zero value is ready.
type Graph struct {
	order    Order
	nodes    map[string]*Node
	defined  []*Node
	bottomUp []*Node
	external []*Node
}

// Add takes note of the next record.
func (g *Graph) Add(record layout.Record) error {
	if err := g.order.Add(record); err != nil {
		return err
	}
	switch r := record.(type) {
	case *layout.Cell:
		node := g.intern(r.Name)
		if node.Cell != nil {
			return cellError(r.Name, errors.New("the cell is defined twice"))
		}
		node.Cell = r
		g.defined = append(g.defined, node)
	case *layout.Element:
		if r.Kind != layout.Placement {
			break
		}
		if parent, child := g.defined[len(g.defined)-1], g.intern(r.Cell); child.lastParent != parent {
			child.lastParent = parent
			child.Placed = child.Placed || parent.Name != layout.ContextCell
			parent.Children = append(parent.Children, child)
		}
	}
	return nil
}

func (g *Graph) intern(name string) *Node {
	node := g.nodes[name]
	if node == nil {
		if g.nodes == nil {
			g.nodes = map[string]*Node{}
		}
		node = &Node{Name: name}
		g.nodes[name] = node
	}
	return node
}

// Finish checks the whole graph for cycles and depth. BottomUp and External
// are known after it.
func (g *Graph) Finish(limits layout.Limits) error {
	if err := g.order.End(); err != nil {
		return err
	}
	for _, node := range g.defined {
		if err := g.visit(node, nil, limits); err != nil {
			return err
		}
	}
	return nil
}

func (g *Graph) visit(node *Node, path []string, limits layout.Limits) error {
	if node.depth > 0 {
		return nil
	}
	path = append(path, node.Name)
	if node.depth < 0 {
		cycle := strings.Join(path[slices.Index(path, node.Name):], " > ")
		return cellError(node.Name, fmt.Errorf("the cell places itself: %.400s", cycle))
	}
	if err := limits.CheckDepth(uint64(len(path))); err != nil {
		return cellError(path[0], err)
	}
	node.depth = -1
	below := 0
	for _, child := range node.Children {
		if err := g.visit(child, path, limits); err != nil {
			return err
		}
		below = max(below, child.depth)
	}
	node.depth = below + 1
	if err := limits.CheckDepth(uint64(node.depth)); err != nil {
		return cellError(node.Name, err)
	}
	if node.Cell == nil {
		g.external = append(g.external, node)
	} else {
		g.bottomUp = append(g.bottomUp, node)
	}
	return nil
}

// Node returns the cell of that name, or nil if it is neither defined nor placed.
func (g *Graph) Node(name string) *Node { return g.nodes[name] }

// Cells returns the defined cells in the layout's order.
func (g *Graph) Cells() []*Node { return g.defined }

// BottomUp returns the defined cells, each after all that it places.
func (g *Graph) BottomUp() []*Node { return g.bottomUp }

// External returns the cells that are placed but not defined.
func (g *Graph) External() []*Node { return g.external }

// Tops returns the cells that nothing places, in the layout's order.
func (g *Graph) Tops() []*Node {
	return slices.DeleteFunc(slices.Clone(g.defined), func(n *Node) bool {
		return n.Placed || n.Name == layout.ContextCell
	})
}

// Top returns the cell of that name, or the only top cell if name is empty.
// Its errors list cells of a similar name, or else the top cells.
func (g *Graph) Top(name string) (*Node, error) {
	if node := g.nodes[name]; name != "" && node != nil && node.Cell != nil {
		return node, nil
	}
	tops := g.Tops()
	switch {
	case len(tops) == 0:
		return nil, errors.New("the layout has no cells")
	case name != "":
		if similar := g.similar(name); len(similar) > 0 && !slices.Equal(similar, tops) {
			return nil, fmt.Errorf("there is no cell %q; similar names: %s", name, listNames(similar))
		}
		return nil, fmt.Errorf("there is no cell %q; top cells: %s", name, listNames(tops))
	case len(tops) > 1:
		return nil, fmt.Errorf("there are %d top cells; choose one with --cell: %s", len(tops), listNames(tops))
	}
	return tops[0], nil
}

// similar returns the cells whose names hold name, in any letter case.
func (g *Graph) similar(name string) []*Node {
	name = strings.ToLower(name)
	return slices.DeleteFunc(slices.Clone(g.defined), func(node *Node) bool {
		return node.Dissolves() || !strings.Contains(strings.ToLower(node.Name), name)
	})
}

// Below returns the set of the roots and all that they place at any depth.
func Below(roots ...*Node) map[*Node]bool {
	reached := map[*Node]bool{}
	for todo := slices.Clone(roots); len(todo) > 0; {
		node := todo[len(todo)-1]
		if todo = todo[:len(todo)-1]; !reached[node] {
			reached[node] = true
			todo = append(todo, node.Children...)
		}
	}
	return reached
}

func listNames(nodes []*Node) string {
	const most = 8
	var names []string
	for _, node := range nodes[:min(len(nodes), most)] {
		names = append(names, fmt.Sprintf("%.200q", node.Name))
	}
	if len(nodes) > most {
		names = append(names, "...")
	}
	return strings.Join(names, ", ")
}

func cellError(name string, err error) error {
	return &layout.InputError{Offset: -1, Cell: name, Err: err}
}
