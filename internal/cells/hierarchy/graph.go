package hierarchy

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/internal/container"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A Node is a cell that is defined, placed or both.
type Node struct {
	Name string
	// Cell is nil for an external cell.
	Cell *layout.Cell
	// Children are the cells that it places, each once, in order of first use.
	Children []*Node
	// Index numbers a graph's nodes from 0, so that a slice can stand for a map.
	Index int32
	// Placed says that a cell other than layout.ContextCell places it.
	Placed bool
}

// Dissolves reports whether the cell is a pattern that stands for its content.
// A pattern cell that nothing places counts as an ordinary cell, or its shapes
// would be lost.
func (n *Node) Dissolves() bool { return n.Cell != nil && n.Cell.Pattern && n.Placed }

// A Graph is the hierarchy of one layout, checked. The zero value is ready.
type Graph struct {
	checker  Checker
	nodes    container.List[Node] // by Index
	defined  []*Node
	bottomUp []*Node
	external []*Node
}

func (g *Graph) at(index int32) *Node { return g.nodes.At(int(index)) }

func (g *Graph) nodesOf(indexes []int32) (nodes []*Node) {
	for _, index := range indexes {
		nodes = append(nodes, g.at(index))
	}
	return nodes
}

// Add takes note of the next record.
func (g *Graph) Add(record layout.Record) error {
	index, err := g.checker.add(record)
	if index == noCell {
		return err
	}
	node := g.nodes.Reach(int(index))
	node.Index = index
	node.Name = g.checker.Name(index)
	node.Placed = g.checker.has(index, isPlaced)
	if cell, defines := record.(*layout.Cell); defines {
		node.Cell = cell
		g.defined = append(g.defined, node)
		return nil
	}
	parent := g.defined[len(g.defined)-1]
	parent.Children = append(parent.Children, node)
	return nil
}

// Len returns the number of cells that are defined or placed.
func (g *Graph) Len() int { return g.checker.Len() }

// Checker returns what the graph rests on, for asking only.
func (g *Graph) Checker() *Checker { return &g.checker }

// Finish checks the whole graph for cycles and depth. BottomUp and External
// are known after it.
func (g *Graph) Finish(limits layout.Limits) error {
	g.bottomUp = make([]*Node, 0, len(g.defined))
	err := g.checker.finish(limits, func(index int32) { g.bottomUp = append(g.bottomUp, g.at(index)) })
	g.external = g.nodesOf(g.checker.external)
	return err
}

// Node returns the cell of that name, or nil if it is neither defined nor placed.
func (g *Graph) Node(name string) *Node {
	index := g.checker.Number(name)
	if index < 0 {
		return nil
	}
	return g.at(index)
}

// Cells returns the defined cells in the layout's order.
func (g *Graph) Cells() []*Node { return g.defined }

// BottomUp returns the defined cells, each after all that it places.
func (g *Graph) BottomUp() []*Node { return g.bottomUp }

// External returns the cells that are placed but not defined.
func (g *Graph) External() []*Node { return g.external }

// Tops returns the cells that nothing places, in the layout's order.
func (g *Graph) Tops() []*Node { return g.nodesOf(g.checker.tops()) }

// Top returns the cell of that name, or the only top cell if name is empty.
// Its errors list cells of a similar name, or else the top cells.
func (g *Graph) Top(name string) (*Node, error) {
	if node := g.Node(name); name != "" && node != nil && node.Cell != nil {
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
