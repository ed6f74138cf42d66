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
	// Index numbers a graph's nodes from 0, so that a slice can stand for a map.
	Index int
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
	// spare are allocated together, since the garbage collector pays for each object.
	spare []Node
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
		if r.Kind == layout.Placement {
			g.defined[len(g.defined)-1].place(g.intern(r.Cell))
		}
	}
	return nil
}

func (n *Node) place(child *Node) {
	if child.lastParent == n {
		return
	}
	child.lastParent = n
	child.Placed = child.Placed || n.Name != layout.ContextCell
	n.Children = append(n.Children, child)
}

func (g *Graph) intern(name string) *Node {
	if node := g.nodes[name]; node != nil {
		return node
	}
	if g.nodes == nil {
		g.nodes = map[string]*Node{}
	}
	if len(g.spare) == 0 {
		g.spare = make([]Node, min(len(g.nodes)+1, 1024))
	}
	node := &g.spare[0]
	g.spare = g.spare[1:]
	node.Name, node.Index = name, len(g.nodes)
	g.nodes[name] = node
	return node
}

// Len returns the number of cells that are defined or placed.
func (g *Graph) Len() int { return len(g.nodes) }

// Finish checks the whole graph for cycles and depth. BottomUp and External
// are known after it.
func (g *Graph) Finish(limits layout.Limits) error {
	if err := g.order.End(); err != nil {
		return err
	}
	path := make([]string, 0, 32)
	for _, node := range g.defined {
		if err := g.visit(node, path, limits); err != nil {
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
		todo = todo[:len(todo)-1]
		if !reached[node] {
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
