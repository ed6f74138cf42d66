package compare

import (
	"errors"
	"maps"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/pkg/compare/internal/fingerprint"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A tree is the positions of one class in a view, still folded.
type tree struct {
	tract
	branches []branch
}

// A branch is a tree at many positions.
type branch struct {
	*tree
	at  []geom.Point
	rep *layout.Repetition
}

// A tract sums up some positions.
type tract struct {
	value  fingerprint.Value
	copies int64
	box    geom.Box
}

func (t *tract) add(u tract) {
	*t = tract{t.value.Plus(u.value), intmath.Add(t.copies, u.copies), t.box.Union(u.box)}
}

// single is the tree of one copy at the origin.
var single = &tree{tract: tract{fingerprint.One(), 1, geom.Box{}}}

var errTooLarge = errors.New("too large to search")

// A grower makes the trees of one class.
type grower struct {
	*walker
	class *class
	trees map[view]*tree
	room  int64 // bytes
}

func (g *grower) grow(v view) (*tree, error) {
	if t := g.trees[v]; t != nil {
		return t, nil
	}
	t := &tree{tract: tract{box: geom.EmptyBox()}}
	g.trees[v] = t
	attach := func(inner *tree, e *layout.Element, shift geom.Point) error {
		b := branch{inner, make([]geom.Point, len(e.At)), e.Rep.Oriented(v.orient)}
		for i, p := range e.At {
			b.at[i] = v.orient.Apply(p).Add(shift)
		}
		t.branches = append(t.branches, b)
		t.add(tract{
			inner.value.Times(g.key.Points(b.at, 0)).Times(g.key.Offsets(b.rep, 0)),
			intmath.Mul(inner.copies, e.Count()), inner.box.Sweep(geom.Bounds(b.at)).Sweep(b.rep.Bounds()),
		})
		if g.room -= 160 + 16*int64(len(b.at)); b.rep != nil {
			g.room -= 16 * int64(len(b.rep.Offsets))
		}
		if g.room < 0 || !t.box.InRange() {
			return errTooLarge
		}
		return nil
	}
	return t, g.visit(v, visitor{
		leaf: func(p *part, e *layout.Element) error {
			if want := &g.class.shape; p.Layer != want.Layer || p.Size != want.Size || g.walker.class(&p.Shape) != g.class.hash {
				return nil
			}
			return attach(single, e, p.shift)
		},
		child: func(child view, e *layout.Element) error {
			inner, err := g.grow(child)
			if err != nil || inner.copies == 0 {
				return err
			}
			return attach(inner, e, geom.Point{})
		},
	})
}

// A search looks for positions at which two trees have different counts. It
// halves a window for as long as the fingerprints within it differ.
type search struct {
	key   *fingerprint.Key
	trees [2]*tree
	steps int // left; a skewed lattice costs a step for each row that a window cuts
	most  int
	found []finding
}

type finding struct {
	at     geom.Point
	copies [2]int64
}

// locate reports up to most places where a class differs.
func (c *comparison) locate(walkers [2]*walker, p pair, k *class, most int) error {
	s := search{key: walkers[0].key, most: most, steps: 4 << 20}
	err := both(func(i int) (err error) {
		g := grower{walkers[i], k, map[view]*tree{}, memory.Budget(c.options.Memory) / 4}
		s.trees[i], err = g.grow(view{cell: p[i]})
		return err
	})
	d := Difference{Cell: p[0].Name}
	if k.shape.Kind.HasLayer() {
		d.Layer = k.shape.Layer.String()
	}
	if err == nil {
		box := s.trees[0].box.Union(s.trees[1].box)
		d.Place = placeOf(box)
		s.within(box)
	} else if !errors.Is(err, errTooLarge) {
		return err
	}
	if len(s.found) == 0 {
		d.What = describeShape(&k.shape) + ": the positions differ; " + describeCounts(k.copies)
		c.differ(d)
	}
	for _, f := range s.found {
		d.Place, d.What = placeOf(geom.Box{Min: f.at, Max: f.at}), describeShape(&k.shape)+": "+describeCounts(f.copies)
		c.differ(d)
	}
	return nil
}

func (s *search) within(window geom.Box) {
	const fewEnough = 16 << 10
	if len(s.found) == s.most {
		return
	}
	var tracts [2]tract
	for i, t := range s.trees {
		tracts[i].box = geom.EmptyBox()
		s.clip(t, geom.Point{}, query{window: window, take: tracts[i].add})
	}
	if s.steps < 0 || tracts[0].value == tracts[1].value {
		return
	}
	window = tracts[0].box.Union(tracts[1].box)
	if size := window.Size(); size == (geom.Point{}) || intmath.Add(tracts[0].copies, tracts[1].copies) <= fewEnough {
		s.list(window)
	} else if lower, upper := window, window; size.Y >= size.X {
		lower.Max.Y, upper.Min.Y = window.Min.Y+size.Y/2, window.Min.Y+size.Y/2+1
		s.within(lower)
		s.within(upper)
	} else {
		lower.Max.X, upper.Min.X = window.Min.X+size.X/2, window.Min.X+size.X/2+1
		s.within(lower)
		s.within(upper)
	}
}

// list counts the copies at each position of a window.
func (s *search) list(window geom.Box) {
	counts := map[geom.Point][2]int64{}
	for i, t := range s.trees {
		s.clip(t, geom.Point{}, query{window, true, func(u tract) {
			n := counts[u.box.Min]
			n[i] = intmath.Add(n[i], u.copies)
			counts[u.box.Min] = n
		}})
	}
	for _, at := range slices.SortedFunc(maps.Keys(counts), geom.Point.Compare) {
		if n := counts[at]; n[0] != n[1] && len(s.found) < s.most && s.steps >= 0 {
			s.found = append(s.found, finding{at, n})
		}
	}
}

// A query takes the positions within a window, in tracts that are as large as
// they come, or else single points.
type query struct {
	window geom.Box
	points bool
	take   func(tract)
}

// whole reports whether the query takes a box in one piece, and whether it meets it.
func (q query) whole(box geom.Box) (whole, meets bool) {
	shared := box.Intersect(q.window)
	return shared == box && (!q.points || box.Min == box.Max), !shared.Empty()
}

func (s *search) clip(t *tree, origin geom.Point, q query) {
	if whole, meets := q.whole(t.box.Add(origin)); !meets || s.steps < 0 {
		return
	} else if whole {
		q.take(tract{t.value.Times(s.key.At(origin)), t.copies, t.box.Add(origin)})
		return
	}
	s.steps--
	for _, b := range t.branches {
		for _, at := range b.at {
			switch at = at.Add(origin); {
			case b.rep == nil:
				s.clip(b.tree, at, q)
			case b.rep.Offsets == nil:
				s.clipLattice(b.tree, at, *b.rep, q)
			default:
				for _, offset := range b.rep.Offsets {
					s.clip(b.tree, at.Add(offset), q)
				}
			}
		}
	}
}

func (s *search) clipLattice(t *tree, origin geom.Point, r layout.Repetition, q query) {
	if r.N == 1 && r.M == 1 {
		s.clip(t, origin, q)
		return
	}
	box := t.box.Add(origin).Sweep(r.Bounds())
	if whole, meets := q.whole(box); !meets || s.steps < 0 {
		return
	} else if whole {
		q.take(tract{t.value.Times(s.key.At(origin)).Times(s.key.Offsets(&r, 0)), intmath.Mul(t.copies, r.Count()), box})
		return
	}
	s.steps--
	// Halve the direction that reaches furthest across the window's edges.
	w := q.window
	reach := func(step geom.Point, count int64) (length int64) {
		span := step.Mul(count - 1)
		if q.points || box.Min.X < w.Min.X || box.Max.X > w.Max.X {
			length += max(span.X, -span.X)
		}
		if q.points || box.Min.Y < w.Min.Y || box.Max.Y > w.Max.Y {
			length += max(span.Y, -span.Y)
		}
		return length
	}
	if r.N == 1 || reach(r.B, r.M) > reach(r.A, r.N) {
		r.N, r.M, r.A, r.B = r.M, r.N, r.B, r.A
	}
	first := r
	first.N, r.N = r.N/2, r.N-r.N/2
	s.clipLattice(t, origin, first, q)
	s.clipLattice(t, origin.Add(r.A.Mul(first.N)), r, q)
}
