package fracture

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/fracture/internal/field"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Fields describes the write fields that are not empty.
type Fields struct {
	Size int64 `json:"size"`
	// Count is the length of List.
	Count int `json:"count"`
	// List is sorted by top cell, and then in meander order.
	List []Field `json:"list"`
}

// A Field is one write field, with what it holds on all layers.
type Field struct {
	Cell string `json:"cell"` // the top cell
	// Column and Row count from the field at Options.FieldOrigin. X and Y are the
	// lower left corner.
	Column int64 `json:"column"`
	Row    int64 `json:"row"`
	X      int64 `json:"x"`
	Y      int64 `json:"y"`
	Shots  int64 `json:"shots"`
	// Uncut are the shapes that are no shots. One that crosses a border counts
	// at the lower left corner of its bounding box.
	Uncut int64 `json:"uncut"`
	// CutByBorder are the figures with a part here and a part in another field.
	CutByBorder int64 `json:"cut_by_border"`
}

type fieldTally struct {
	shots, uncut, cut int64
	exposed           bool // it holds a layer with a dose
}

// usedFields counts what the fields of each top cell hold.
type usedFields struct {
	cells map[string]map[geom.Point]fieldTally
	count int64
	// memory is Options.Memory.
	memory int64
}

// fieldBytes is what a field takes of the memory, with its entry in a JSON report.
const fieldBytes = 1 << 10

func (u *usedFields) add(cell string, at geom.Point, more fieldTally) error {
	if u.cells == nil {
		u.cells = map[string]map[geom.Point]fieldTally{}
	}
	if u.cells[cell] == nil {
		u.cells[cell] = map[geom.Point]fieldTally{}
	}
	tally, known := u.cells[cell][at]
	if !known {
		u.count++
	}
	tally.shots = intmath.Add(tally.shots, more.shots)
	tally.uncut = intmath.Add(tally.uncut, more.uncut)
	tally.cut = intmath.Add(tally.cut, more.cut)
	tally.exposed = tally.exposed || more.exposed
	u.cells[cell][at] = tally
	if most := u.memory / fieldBytes; most > 0 && u.count > most {
		return &layout.LimitError{What: "fields", Flag: "memory", Found: uint64(u.count), Limit: uint64(most)}
	}
	return field.CheckCount(u.count)
}

// exposed counts the fields that the writer must move to.
func (u *usedFields) exposed() (n int64) {
	for _, fields := range u.cells {
		for _, tally := range fields {
			if tally.exposed {
				n++
			}
		}
	}
	return n
}

func (u *usedFields) report(grid field.Grid) *Fields {
	list := make([]Field, 0, u.count)
	for _, cell := range slices.Sorted(maps.Keys(u.cells)) {
		var order []geom.Point
		for at, tally := range u.cells[cell] {
			if tally.shots > 0 || tally.uncut > 0 {
				order = append(order, at)
			}
		}
		field.Meander(order)
		for _, at := range order {
			tally := u.cells[cell][at]
			corner := grid.Corner(at)
			list = append(list, Field{
				Cell: cell, Column: at.X, Row: at.Y, X: corner.X, Y: corner.Y,
				Shots: tally.shots, Uncut: tally.uncut, CutByBorder: tally.cut,
			})
		}
	}
	return &Fields{Size: grid.Size, Count: len(list), List: list}
}

// sinkFor returns where the records of a job go.
func (s *stage) sinkFor(j *job) layout.Sink {
	if !s.Meander || s.Field == 0 || j.unchanged == noArea {
		return s.dst
	}
	if s.buckets == nil {
		s.buckets = field.NewBuckets()
	}
	return layout.SinkFunc(func(record layout.Record) error { return s.buckets.Add(j.field, record) })
}

// writeFieldCells ends the top cell with a placement for each of its fields, and
// writes those as cells. Within a cell, files need not keep the order of shapes.
func (s *stage) writeFieldCells() error {
	if err := s.flush(); err != nil || s.buckets == nil {
		return err
	}
	fields, err := s.buckets.Fields()
	if err != nil {
		return err
	}
	names := s.fieldCellNames(len(fields))
	for _, name := range names {
		placement := &layout.Element{Shape: layout.Shape{Kind: layout.Placement, Cell: name}, At: []geom.Point{{}}}
		if err := s.dst.Write(placement); err != nil {
			return err
		}
	}
	for i, at := range fields {
		if err := s.dst.Write(&layout.Cell{Name: names[i]}); err != nil {
			return err
		}
		if err := s.buckets.Copy(s.dst, at); err != nil {
			return err
		}
	}
	return s.closeBuckets()
}

func (s *stage) closeBuckets() error {
	buckets := s.buckets
	if buckets == nil {
		return nil
	}
	s.buckets = nil
	return buckets.Close()
}

// fieldCellNames returns n names that sort in their order, and that no top cell has.
func (s *stage) fieldCellNames(n int) []string {
	digits := len(strconv.Itoa(n))
	names := make([]string, n)
	for i := range names {
		names[i] = fmt.Sprintf("%s_F%0*d", s.cell, digits, i+1)
		for node := s.stored.Node(names[i]); node != nil && !node.Placed; node = s.stored.Node(names[i]) {
			names[i] += "_"
		}
	}
	return names
}

// placeLimit names the shape at which a limit was reached.
func (s *stage) placeLimit(err error, e *layout.Element) error {
	var limit *layout.LimitError
	var placed *layout.InputError
	if !errors.As(err, &limit) || errors.As(err, &placed) {
		return err
	}
	return (&job{members: []*layout.Element{e}, cell: s.cell, err: err}).failure()
}
