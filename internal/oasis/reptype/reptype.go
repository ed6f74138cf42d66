// Package reptype names repetitions by their OASIS types, 1 to 11.
package reptype

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A Type is an OASIS repetition type.
type Type uint8

// The types. Each list has a twin, one higher, that states a grid.
const (
	Reuse Type = iota
	Matrix
	Row
	Column
	UnevenRow
	UnevenRowOnGrid
	UnevenColumn
	UnevenColumnOnGrid
	Lattice
	Line
	List
	ListOnGrid
)

// A Set has bit t set for each allowed type t, as layout.Header.Repetitions
// does. The zero Set allows all.
type Set uint16

// Restricted are the types that a GDSII AREF can stand for in the literature.
const Restricted Set = 1<<Matrix | 1<<Row | 1<<Column

// Parse reads "full", "restricted" or a list such as "1-3,10".
func Parse(text string) (Set, error) {
	switch strings.ToLower(strings.TrimSpace(text)) {
	case "full":
		return 0, nil
	case "restricted":
		return Restricted, nil
	}
	var set Set
	for item := range strings.SplitSeq(text, ",") {
		from, to, isRange := strings.Cut(strings.TrimSpace(item), "-")
		if !isRange {
			to = from
		}
		lo, err1 := strconv.ParseUint(from, 10, 8)
		hi, err2 := strconv.ParseUint(to, 10, 8)
		if err1 != nil || err2 != nil || lo > hi || hi > uint64(ListOnGrid) {
			return 0, fmt.Errorf("%q is not restricted, full or a list of the types 0 to 11", text)
		}
		set |= 1<<(hi+1) - 1<<lo
	}
	return set, nil
}

// Has reports whether s allows t.
func (s Set) Has(t Type) bool { return s == 0 || s>>t&1 != 0 }

// HasList reports whether s allows a list type or its twin.
func (s Set) HasList(t Type) bool { return s.Has(t) || s.Has(t+1) }

// States reports whether one of the allowed types can state r as it is.
func (s Set) States(r *layout.Repetition) bool {
	if r == nil {
		return true
	}
	switch t := Of(r); t {
	case Matrix:
		return s.Has(t) || s.Has(Lattice)
	case Row, Column:
		return s.Has(t) || s.Has(Line)
	case Lattice, Line:
		return s.Has(t)
	default:
		return s.HasList(t&^1) || s.HasList(List)
	}
}

// Of returns the most specific type that states r. A lattice may be turned
// round for that, but a list keeps its order.
func Of(r *layout.Repetition) Type {
	if r.Offsets != nil {
		return ofList(r.Offsets)
	}
	a, b := r.A, r.B
	if r.N == 1 {
		a = b
	}
	switch line := r.N == 1 || r.M == 1; {
	case line && a.Y == 0:
		return Row
	case line && a.X == 0:
		return Column
	case line:
		return Line
	case a.Y == 0 && b.X == 0, a.X == 0 && b.Y == 0:
		return Matrix
	}
	return Lattice
}

func ofList(offsets []geom.Point) Type {
	row, column := true, true
	for i, p := range offsets[1:] {
		row = row && p.Y == 0 && p.X >= offsets[i].X
		column = column && p.X == 0 && p.Y >= offsets[i].Y
	}
	t := List
	if row {
		t = UnevenRow
	} else if column {
		t = UnevenColumn
	}
	if Grid(offsets) > 1 {
		t++
	}
	return t
}

// Grid returns the largest number that divides all steps between the points,
// or 0 if they coincide.
func Grid(points []geom.Point) int64 {
	var grid int64
	var last geom.Point
	for i := 1; i < len(points) && grid != 1; i++ {
		// Steps repeat or are 0 so often that it pays to spare them the division.
		step := points[i].Sub(points[i-1])
		if step.X != last.X && step.X != 0 {
			grid = intmath.GCD(grid, step.X)
		}
		if step.Y != last.Y && step.Y != 0 {
			grid = intmath.GCD(grid, step.Y)
		}
		last = step
	}
	return grid
}

// Hull returns a short repetition with the bounds of r, which is valid if r is.
// Elements that share a long list are checked with that in its place.
func Hull(r *layout.Repetition) *layout.Repetition {
	if r == nil || len(r.Offsets) <= 3 {
		return r
	}
	box := r.Bounds()
	return &layout.Repetition{N: r.N, M: r.M, Offsets: []geom.Point{r.Offsets[0], box.Min, box.Max}}
}
