package hierarchy

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/internal/container"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A Checker checks a hierarchy, for those who only pass the records on. It numbers
// the cells from 0 as it meets their names. The zero value is ready.
type Checker struct {
	order Order
	names names
	// cells and traits are by number.
	cells  container.List[entry]
	traits container.List[traits]
	// children has those of each defined cell, each once, in order of first use.
	children container.List[int32]
	defined  container.List[int32]
	external []int32
	// inContext says that the latest cell is layout.ContextCell.
	inContext bool
}

type entry struct {
	firstChild, endChild int32
	// lastParent is the latest cell that places it, or noCell.
	lastParent int32
}

type traits uint8

const (
	isDefined traits = 1 << iota
	isPattern
	// isPlaced says that a cell other than layout.ContextCell places it.
	isPlaced
)

const noCell = -1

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
		return c.define(r)
	case *layout.Element:
		if r.Kind == layout.Placement {
			return c.place(r.Cell), nil
		}
	}
	return noCell, nil
}

func (c *Checker) intern(name string) int32 {
	cell := c.names.intern(name)
	if int(cell) == c.Len() {
		c.cells.Append(entry{lastParent: noCell})
		c.traits.Append(0)
	}
	return cell
}

func (c *Checker) entry(cell int32) *entry { return c.cells.At(int(cell)) }

func (c *Checker) has(cell int32, all traits) bool { return *c.traits.At(int(cell))&all == all }

func (c *Checker) mark(cell int32, more traits) { *c.traits.At(int(cell)) |= more }

func (c *Checker) define(record *layout.Cell) (int32, error) {
	cell := c.intern(record.Name)
	if c.has(cell, isDefined) {
		return noCell, cellError(record.Name, errors.New("the cell is defined twice"))
	}
	c.mark(cell, isDefined)
	if record.Pattern {
		c.mark(cell, isPattern)
	}
	e := c.entry(cell)
	e.firstChild = int32(c.children.Len())
	e.endChild = e.firstChild
	c.defined.Append(cell)
	c.inContext = record.Name == layout.ContextCell
	return cell, nil
}

func (c *Checker) place(name string) int32 {
	parent := *c.defined.At(c.defined.Len() - 1)
	child := c.intern(name)
	if c.entry(child).lastParent == parent {
		return noCell
	}
	c.entry(child).lastParent = parent
	if !c.inContext {
		c.mark(child, isPlaced)
	}
	c.children.Append(child)
	c.entry(parent).endChild++
	return child
}

// Len returns the number of cells that are defined or placed.
func (c *Checker) Len() int { return c.cells.Len() }

// Number returns that of a cell, or -1 if it is neither defined nor placed.
func (c *Checker) Number(name string) int32 { return c.names.find(name) }

// Name returns that of the cell with a number.
func (c *Checker) Name(cell int32) string { return c.names.name(cell) }

// Defines reports whether the layout has a cell of that name.
func (c *Checker) Defines(name string) bool { return c.is(name, isDefined) }

// Places reports whether a cell other than layout.ContextCell places the named one.
func (c *Checker) Places(name string) bool { return c.is(name, isPlaced) }

// Dissolves is Node.Dissolves for the named cell.
func (c *Checker) Dissolves(name string) bool { return c.is(name, isPattern|isPlaced) }

func (c *Checker) is(name string, all traits) bool {
	cell := c.Number(name)
	return cell != noCell && c.has(cell, all)
}

// Patterns returns the names of the cells that dissolve, in the layout's order.
func (c *Checker) Patterns() []string {
	return c.namesOf(c.definedWhere(func(cell int32) bool { return c.has(cell, isPattern|isPlaced) }))
}

// Tops returns the names of the cells that nothing places, in the layout's order.
func (c *Checker) Tops() []string { return c.namesOf(c.tops()) }

func (c *Checker) tops() []int32 {
	return c.definedWhere(func(cell int32) bool { return !c.has(cell, isPlaced) && c.Name(cell) != layout.ContextCell })
}

func (c *Checker) definedWhere(holds func(cell int32) bool) (cells []int32) {
	for _, cell := range c.defined.All() {
		if holds(cell) {
			cells = append(cells, cell)
		}
	}
	return cells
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
	d := descent{Checker: c, limits: limits, leave: leave, depths: make([]int32, c.Len())}
	for _, cell := range c.defined.All() {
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
		names[i] = c.Name(cell)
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
		return cellError(d.Name(cell), fmt.Errorf("the cell places itself: %.400s", cycle))
	}
	if err := d.limits.CheckDepth(uint64(len(d.path))); err != nil {
		return cellError(d.Name(d.path[0]), err)
	}
	d.depths[cell] = onPath
	e := d.entry(cell)
	var below int32
	for i := e.firstChild; i < e.endChild; i++ {
		child := *d.children.At(int(i))
		if err := d.visit(child); err != nil {
			return err
		}
		below = max(below, d.depths[child])
	}
	d.depths[cell] = below + 1
	if err := d.limits.CheckDepth(uint64(below + 1)); err != nil {
		return cellError(d.Name(cell), err)
	}
	if d.has(cell, isDefined) {
		d.leave(cell)
	} else {
		d.external = append(d.external, cell)
	}
	d.path = d.path[:len(d.path)-1]
	return nil
}

func cellError(name string, err error) error {
	return &layout.InputError{Offset: -1, Cell: name, Err: err}
}
