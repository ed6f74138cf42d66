package hierarchy

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A Checker checks a hierarchy, for a reader that only passes the records on. The
// zero value is ready.
type Checker struct {
	order Order
	names names
	// cells is by the numbers of the names.
	cells []entry
	// children has those of each defined cell, each once, in order of first use.
	children []int32
	defined  []int32
	external []int32
}

type entry struct {
	// The cell's children end before endChild, which is notDefined until it is.
	firstChild, endChild int32
	// lastParent is the latest cell that places it, or noCell.
	lastParent int32
}

const (
	noCell     = -1
	notDefined = -1
)

// Add takes note of the next record.
func (c *Checker) Add(record layout.Record) error {
	_, err := c.add(record)
	return err
}

// add returns the cell that a record defines, or that it makes a new child of the
// current cell, or else noCell.
func (c *Checker) add(record layout.Record) (int32, error) {
	if err := c.order.Add(record); err != nil {
		return noCell, err
	}
	switch r := record.(type) {
	case *layout.Cell:
		return c.define(r.Name)
	case *layout.Element:
		if r.Kind == layout.Placement {
			return c.place(r.Cell), nil
		}
	}
	return noCell, nil
}

func (c *Checker) intern(name string) int32 {
	cell := c.names.intern(name)
	if int(cell) == len(c.cells) {
		c.cells = append(c.cells, entry{endChild: notDefined, lastParent: noCell})
	}
	return cell
}

func (c *Checker) define(name string) (int32, error) {
	cell := c.intern(name)
	e := &c.cells[cell]
	if e.endChild != notDefined {
		return noCell, cellError(name, errors.New("the cell is defined twice"))
	}
	e.firstChild = int32(len(c.children))
	e.endChild = e.firstChild
	c.defined = append(c.defined, cell)
	return cell, nil
}

func (c *Checker) place(name string) int32 {
	parent := c.defined[len(c.defined)-1]
	child := c.intern(name)
	if c.cells[child].lastParent == parent {
		return noCell
	}
	c.cells[child].lastParent = parent
	c.children = append(c.children, child)
	c.cells[parent].endChild++
	return child
}

// Finish checks the whole hierarchy for cycles and depth. External is known after it.
func (c *Checker) Finish(limits layout.Limits) error {
	return c.finish(limits, func(int32) {})
}

// finish calls leave for each defined cell, after all that it places.
func (c *Checker) finish(limits layout.Limits, leave func(cell int32)) error {
	if err := c.order.End(); err != nil {
		return err
	}
	c.external = nil
	d := descent{Checker: c, limits: limits, leave: leave, depths: make([]int32, len(c.cells))}
	for _, cell := range c.defined {
		if err := d.visit(cell); err != nil {
			return err
		}
	}
	return nil
}

// External returns the names of the cells that are placed but not defined.
func (c *Checker) External() []string { return c.namesOf(c.external) }

func (c *Checker) namesOf(cells []int32) []string {
	names := make([]string, len(cells))
	for i, cell := range cells {
		names[i] = c.names.name(cell)
	}
	return names
}

// A descent visits all cells depth first.
type descent struct {
	*Checker
	limits layout.Limits
	leave  func(cell int32)
	// depths has 0 for a cell that is still to visit, and onPath during its visit.
	depths []int32
	path   []int32
}

const onPath = -1

func (d *descent) visit(cell int32) error {
	if d.depths[cell] > 0 {
		return nil
	}
	d.path = append(d.path, cell)
	if d.depths[cell] == onPath {
		cycle := strings.Join(d.namesOf(d.path[slices.Index(d.path, cell):]), " > ")
		return cellError(d.names.name(cell), fmt.Errorf("the cell places itself: %.400s", cycle))
	}
	if err := d.limits.CheckDepth(uint64(len(d.path))); err != nil {
		return cellError(d.names.name(d.path[0]), err)
	}
	d.depths[cell] = onPath
	e := d.cells[cell]
	var below int32
	for i := e.firstChild; i < e.endChild; i++ {
		if err := d.visit(d.children[i]); err != nil {
			return err
		}
		below = max(below, d.depths[d.children[i]])
	}
	d.depths[cell] = below + 1
	if err := d.limits.CheckDepth(uint64(below + 1)); err != nil {
		return cellError(d.names.name(cell), err)
	}
	if e.endChild == notDefined {
		d.external = append(d.external, cell)
	} else {
		d.leave(cell)
	}
	d.path = d.path[:len(d.path)-1]
	return nil
}

func cellError(name string, err error) error {
	return &layout.InputError{Offset: -1, Cell: name, Err: err}
}
