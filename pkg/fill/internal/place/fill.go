// Package place chooses among free sites so that the fill folds into few
// repetitions. Packer takes large arrays best first against the bounds of the
// windows themselves. Greedy is the published method for amounts by tile, and
// Random its Monte-Carlo baseline.
package place

import (
	"iter"
	"slices"

	"github.com/oasispipe/oasispipe/internal/arrays/greedy"
	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/pkg/fill/internal/sites"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A Fill is chosen sites in the form in which they are written. No site is in
// it twice.
type Fill struct {
	Irregular []Irregular
	Samples   []*layout.Sample
	// Overflow says that the fill is incomplete, since it had no room in memory.
	Overflow bool

	groups []greedy.Group
	lists  []listing
}

// A listing is small arrays whose sites go into lists. These take more memory
// than the arrays, and so are made only while they are in use.
type listing struct {
	arrays []sites.Array
	pitch  int64
	types  reptype.Set
}

// What the parts of a fill take in memory, with the slack of growing slices.
const arrayBytes, groupBytes, pointBytes = 100, 130, 20

// Bytes returns about how much memory the fill takes.
func (f *Fill) Bytes() (n int64) {
	for _, g := range f.groups {
		n += bytesOf(g)
	}
	for _, l := range f.lists {
		n += arrayBytes * int64(len(l.arrays))
	}
	return n
}

func bytesOf(g greedy.Group) int64 {
	if g.Rep == nil {
		return groupBytes
	}
	return groupBytes + pointBytes*int64(len(g.Rep.Offsets))
}

// Groups yields the lattices, the lists and the single sites.
func (f *Fill) Groups() iter.Seq[greedy.Group] {
	return func(yield func(greedy.Group) bool) {
		for _, g := range f.groups {
			if !yield(g) {
				return
			}
		}
		for _, l := range f.lists {
			for points := range l.chunks(listPoints) {
				if !yield(greedy.List(points, l.types)) {
					return
				}
			}
		}
	}
}

// chunks yields the sites, up to so many at a time.
func (l *listing) chunks(most int) iter.Seq[[]geom.Point] {
	return func(yield func([]geom.Point) bool) {
		var points []geom.Point
		for _, a := range l.arrays {
			r := layout.Repetition{N: a.N, M: a.M, A: geom.Pt(l.pitch, 0), B: a.Up}
			for offset := range r.All() {
				points = append(points, a.At.Add(offset))
				if len(points) < most {
					continue
				}
				if !yield(points) {
					return
				}
				points = nil
			}
		}
		if points != nil {
			yield(points)
		}
	}
}

// An Irregular is an array of uneven columns and uneven rows: a Row, with its
// first point at (0,0), repeated at each point of a Column.
type Irregular struct{ Row, Column greedy.Group }

// Mark puts all sites of the fill into a set, or takes them out.
func (f *Fill) Mark(g *sites.Grid, in bool) error {
	mark := func(p geom.Point) {
		i, j, _ := g.Index(p)
		g.Set(j, i, i+1, in)
	}
	markGroup := func(group greedy.Group, by geom.Point) {
		at := group.At.Add(by)
		r := group.Rep
		if r != nil && r.A == geom.Pt(g.Pitch.X, 0) {
			g.SetArray(sites.Array{At: at, N: r.N, M: r.M, Up: r.B}, in)
			return
		}
		for offset := range r.All() {
			mark(at.Add(offset))
		}
	}
	for group := range f.Groups() {
		markGroup(group, geom.Point{})
	}
	for _, array := range f.Irregular {
		for offset := range array.Column.Rep.All() {
			markGroup(array.Row, array.Column.At.Add(offset))
		}
	}
	for _, sample := range f.Samples {
		points, err := sample.Unfold()
		if err != nil {
			return err
		}
		for _, p := range points {
			mark(p)
		}
	}
	return nil
}

// Integers returns the size of the fill in the published model.
func (f *Fill) Integers() (n int64) {
	for g := range f.Groups() {
		n += greedy.Integers(g.Rep)
	}
	for _, array := range f.Irregular {
		n += greedy.Integers(array.Row.Rep) + greedy.Integers(array.Column.Rep)
	}
	for _, sample := range f.Samples {
		n += sample.Count * greedy.RecordIntegers
	}
	return n
}

// Add appends another fill of other sites.
func (f *Fill) Add(other Fill) {
	f.groups = slices.Concat(f.groups, other.groups)
	f.lists = slices.Concat(f.lists, other.lists)
	f.Overflow = f.Overflow || other.Overflow
	f.Irregular = slices.Concat(f.Irregular, other.Irregular)
	f.Samples = slices.Concat(f.Samples, other.Samples)
}

// addArray adds an array whole, else as rows or as columns, and reports whether
// the types allow any of that.
func (f *Fill) addArray(p sites.Pattern, a sites.Array, types reptype.Set) bool {
	repetition := func(n, m int64) *layout.Repetition {
		switch {
		case n*m == 1:
			return nil
		case n == 1:
			return &layout.Repetition{N: m, M: 1, A: a.Up}
		case m == 1:
			return &layout.Repetition{N: n, M: 1, A: geom.Pt(p.Pitch.X, 0)}
		}
		return &layout.Repetition{N: n, M: m, A: geom.Pt(p.Pitch.X, 0), B: a.Up}
	}
	for _, part := range [][2]int64{{a.N, a.M}, {a.N, 1}, {1, a.M}} {
		if r := repetition(part[0], part[1]); r != nil && types.States(r) {
			for j := int64(0); j < a.M; j += part[1] {
				for i := int64(0); i < a.N; i += part[0] {
					f.groups = append(f.groups, greedy.Group{At: p.Part(a, i, j, 1, 1).At, Rep: r})
				}
			}
			return true
		}
	}
	return false
}
