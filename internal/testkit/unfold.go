package testkit

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Read returns all records of a source.
func Read(t testing.TB, src layout.Source) pipe.Buffer {
	t.Helper()
	return run(t, layout.Copy, src)
}

// Apply returns what a stage makes of a layout.
func Apply(t testing.TB, stage layout.Stage, in pipe.Buffer) pipe.Buffer {
	t.Helper()
	return run(t, stage, in.Source())
}

func run(t testing.TB, stage layout.Stage, src layout.Source) pipe.Buffer {
	t.Helper()
	var out pipe.Buffer
	if err := stage(&out, src); err != nil {
		t.Fatal(err)
	}
	for _, record := range out {
		if e, ok := record.(*layout.Element); ok {
			if err := e.Validate(); err != nil {
				t.Fatalf("%v: %+v", err, e)
			}
		}
	}
	return out
}

// Same fails the test unless two layouts are equal once their pattern cells
// are dissolved and their repetitions unfolded.
func Same(t testing.TB, want, got pipe.Buffer) {
	t.Helper()
	SameCopies(t, Unfold(want, false), Unfold(got, false))
}

// SameCopies fails the test unless two results of Unfold are equal.
func SameCopies(t testing.TB, want, got map[string]int) {
	t.Helper()
	both := maps.Clone(want)
	maps.Copy(both, got)
	for _, key := range slices.Sorted(maps.Keys(both)) {
		if want[key] != got[key] {
			t.Fatalf("%d copies, want %d, of %s", got[key], want[key], key)
		}
	}
}

// Unfold counts the lines that describe a layout, one copy at a time. It opens
// pattern cells, or if flat is set, all cells that are placed on the grid.
func Unfold(records pipe.Buffer, flat bool) map[string]int {
	u := unfolder{flat: flat, lines: map[string]int{}, cells: map[string]*layout.Cell{}, bodies: map[string][]*layout.Element{}}
	placed := map[string]bool{}
	var current string
	for _, record := range records {
		switch r := record.(type) {
		case *layout.Header:
			u.lines[fmt.Sprintf("unit %v %v", r.Unit, r.Props)]++
		case *layout.LayerName, *layout.Name:
			u.lines[fmt.Sprintf("name %v", r)]++
		case *layout.Cell:
			current = r.Name
			u.cells[r.Name] = r
		case *layout.Element:
			u.bodies[current] = append(u.bodies[current], r)
			placed[r.Cell] = placed[r.Cell] || r.Kind == layout.Placement
		}
	}
	for name, cell := range u.cells {
		if !placed[name] || !flat && !cell.Pattern {
			u.lines[fmt.Sprintf("cell %q %v", name, cell.Props)]++
			u.add(name, name, 0, geom.Point{})
		}
	}
	return u.lines
}

type unfolder struct {
	flat   bool
	cells  map[string]*layout.Cell
	bodies map[string][]*layout.Element
	lines  map[string]int
}

func (u unfolder) add(owner, cell string, o geom.Orient, origin geom.Point) {
	for _, e := range u.bodies[cell] {
		child := u.cells[e.Cell]
		opens := e.Kind == layout.Placement && e.Transform.OnGrid() && (u.flat || child != nil && child.Pattern)
		for at := range e.Copies() {
			at = o.Apply(at).Add(origin)
			if opens {
				u.add(owner, e.Cell, o.After(e.Transform.Orient), at)
			} else {
				u.lines[fmt.Sprintf("in %q: %s", owner, describe(e.Shape, o, at))]++
			}
		}
	}
}

func describe(s layout.Shape, o geom.Orient, at geom.Point) string {
	points := slices.Clone(s.Points)
	if s.Kind == layout.Rect {
		points = []geom.Point{{}, {X: s.Size.X}, s.Size, {Y: s.Size.Y}}
	}
	for i, p := range points {
		points[i] = o.Apply(p).Add(at)
	}
	switch s.Kind {
	case layout.Rect, layout.Polygon:
		return fmt.Sprint("polygon ", s.Layer, geom.Normalize(points), s.Props)
	case layout.Placement:
		s.Transform = geom.Transform{Orient: o}.After(s.Transform)
	default:
	}
	s.Points = points
	return fmt.Sprintf("%v %v", at, s)
}
