package field

import (
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// gatherPoints is how many positions are gathered before their groups are handed on.
const gatherPoints = 64 << 10

// Groups parts the copies of an element into elements whose copies all lie in
// the same fields, and are cut alike by the borders. The box lies around the shape.
func (g Grid) Groups(e *layout.Element, box geom.Box, limits layout.Limits, emit func(*layout.Element) error) error {
	repeated := box.Sweep(e.Rep.Bounds())
	if g.Holds(repeated.Sweep(geom.Bounds(e.At))) {
		return emit(e)
	}
	folded := gathering{Grid: g, shape: e, rep: e.Rep, box: repeated, emit: emit}
	single := gathering{Grid: g, shape: e, box: box, emit: emit}
	lattice, isUpright := upright(e.Rep)
	for _, at := range e.At {
		var err error
		switch {
		case e.Rep == nil || g.Holds(repeated.Add(at)):
			err = folded.add(at)
		case isUpright:
			err = single.addLattice(at, lattice, limits)
		default:
			err = single.addEach(at, limits)
		}
		if err != nil {
			return err
		}
	}
	if err := folded.flush(); err != nil {
		return err
	}
	return single.flush()
}

// A fate is equal for boxes of one size that the borders treat alike.
type fate struct {
	first, last geom.Point // fields
	// phase is the box's corner along an axis on which it is cut, and otherwise 0.
	phase geom.Point
}

func (g Grid) fate(box geom.Box) (f fate) {
	f.first, f.last = g.span(box)
	if f.first.X != f.last.X {
		f.phase.X = box.Min.X
	}
	if f.first.Y != f.last.Y {
		f.phase.Y = box.Min.Y
	}
	return f
}

// A gathering collects the positions of a shape by their fate.
type gathering struct {
	Grid
	shape *layout.Element
	rep   *layout.Repetition
	box   geom.Box // around the shape with rep
	emit  func(*layout.Element) error

	index  map[fate]int
	groups [][]geom.Point
	points int
}

func (c *gathering) add(at geom.Point) error {
	if c.index == nil {
		c.index = map[fate]int{}
	}
	f := c.fate(c.box.Add(at))
	i, known := c.index[f]
	if !known {
		i = len(c.groups)
		c.index[f] = i
		c.groups = append(c.groups, nil)
	}
	c.groups[i] = append(c.groups[i], at)
	c.points++
	if c.points < gatherPoints {
		return nil
	}
	return c.flush()
}

func (c *gathering) flush() error {
	groups := c.groups
	c.index = nil
	c.groups = nil
	c.points = 0
	for _, at := range groups {
		if err := c.emitAt(at, c.rep); err != nil {
			return err
		}
	}
	return nil
}

func (c *gathering) emitAt(at []geom.Point, rep *layout.Repetition) error {
	return c.emit(&layout.Element{Shape: c.shape.Shape, At: at, Rep: rep, Piece: c.shape.Piece})
}

// addEach unfolds the shape's repetition at one position.
func (c *gathering) addEach(at geom.Point, limits layout.Limits) error {
	if err := limits.CheckCopies(uint64(c.shape.Count())); err != nil {
		return err
	}
	for offset := range c.shape.Rep.All() {
		if err := c.add(at.Add(offset)); err != nil {
			return err
		}
	}
	return nil
}

// A lattice has columns and rows along the axes.
type lattice struct {
	first geom.Point // the offset of the lower left copy
	count geom.Point
	step  geom.Point // not negative
}

// upright returns a repetition as a lattice, if it is one.
func upright(r *layout.Repetition) (lattice, bool) {
	if r == nil || r.Offsets != nil {
		return lattice{}, false
	}
	l := lattice{first: r.Bounds().Min, count: geom.Pt(1, 1)}
	for i, step := range [2]geom.Point{r.A, r.B} {
		switch count := [2]int64{r.N, r.M}[i]; {
		case count == 1:
		case step.Y == 0 && l.count.X == 1:
			l.step.X = intmath.Abs(step.X)
			l.count.X = count
		case step.X == 0 && l.count.Y == 1:
			l.step.Y = intmath.Abs(step.Y)
			l.count.Y = count
		default:
			return lattice{}, false
		}
	}
	return l, true
}

// addLattice parts the lattice at one position into smaller ones.
func (c *gathering) addLattice(at geom.Point, l lattice, limits layout.Limits) error {
	at = at.Add(l.first)
	corner := c.box.Min.Add(at).Sub(c.Origin)
	size := c.box.Size()
	columns, err := c.runs(corner.X, size.X, l.step.X, l.count.X)
	if err != nil {
		return err
	}
	rows, err := c.runs(corner.Y, size.Y, l.step.Y, l.count.Y)
	if err != nil {
		return err
	}
	if err := limits.CheckCopies(uint64(intmath.Mul(int64(len(columns)*len(rows)), int64(len(c.shape.At))))); err != nil {
		return err
	}
	for _, row := range rows {
		for _, column := range columns {
			first := at.Add(geom.Pt(column.offset, row.offset))
			if column.count == 1 && row.count == 1 {
				err = c.add(first)
			} else {
				rep := &layout.Repetition{N: column.count, M: row.count, A: geom.Pt(l.step.X, 0), B: geom.Pt(0, l.step.Y)}
				err = c.emitAt([]geom.Point{first}, rep)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// A run is copies along one axis that lie between two borders, or one across a border.
type run struct{ offset, count int64 }

// runs parts a row of copies of a stretch, which starts at a distance from the origin.
func (g Grid) runs(start, length, step, count int64) (all []run, err error) {
	for done := int64(0); done < count; {
		room := g.Size - intmath.Mod(start+done*step, g.Size) - max(length, 1)
		n := count - done
		switch {
		case step == 0:
		case room < 0:
			n = 1
		default:
			n = min(n, room/step+1)
		}
		all = append(all, run{done * step, n})
		done += n
		if err := CheckCount(int64(len(all))); err != nil {
			return nil, err
		}
	}
	return all, nil
}
