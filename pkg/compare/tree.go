package compare

import (
	"errors"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/compare/internal/fingerprint"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A tree is the positions of one class in a view, still folded.
type tree struct {
	tract
	branches []branch
}

func newTree() *tree { return &tree{tract: tract{box: geom.EmptyBox()}} }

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

// A forest is the trees of the classes that a view has.
type forest map[*class]*tree

// A growth is the forests of a pair.
type growth struct {
	forests [2]forest
	// positions counts those that each side's trees of each class store.
	positions [2]map[*class]int64
}

// A scope narrows what is grown.
type scope struct {
	// window, if not nil, is where the root's trees are needed.
	window *geom.Box
	// bare trees have only their tracts, and take no room.
	bare bool
}

// A grower makes the trees of some classes, in one walk.
type grower struct {
	*walker
	classes map[fingerprint.Value]*class
	forests map[view]forest
	room    int64 // bytes
	scope
	// positions counts those that the trees of each class store.
	positions map[*class]int64
}

const (
	forestBytes = 300
	branchBytes = 200
	// pointBytes has room for a position and for its share of a search's lists.
	pointBytes = 64
)

func (g *grower) grow(v view) (forest, error) {
	if f, known := g.forests[v]; known {
		return f, nil
	}
	f := forest{}
	err := g.visit(v, visitor{
		leaf: func(p *part, e *layout.Element) error {
			k := g.classes[g.class(&p.Shape)]
			if k == nil {
				return nil
			}
			return g.attach(f, forest{k: single}, e, v, p.shift)
		},
		child: func(child view, e *layout.Element) error {
			inner, err := g.grow(child)
			if err != nil || len(inner) == 0 {
				return err
			}
			return g.attach(f, inner, e, v, geom.Point{})
		},
	})
	if len(f) == 0 {
		f = nil // Most views have none of the classes.
	} else {
		g.room -= forestBytes
	}
	g.forests[v] = f
	return f, err
}

// attach adds the trees of inner to those of f, at the positions of an element.
func (g *grower) attach(f, inner forest, e *layout.Element, v view, shift geom.Point) error {
	if g.window != nil && !v.placed {
		e = near(g.window.Add(shift.Mul(-1)), inner, e)
	}
	if len(e.At) == 0 {
		return nil
	}
	o := v.orient
	at := make([]geom.Point, len(e.At))
	rep := e.Rep.Oriented(o)
	for i, p := range e.At {
		at[i] = o.Apply(p).Add(shift)
	}
	value := g.key.Points(at, 0).Times(g.key.Offsets(rep, 0))
	reach := geom.Bounds(at).Sweep(rep.Bounds())
	positions := int64(len(at))
	if rep != nil {
		positions += int64(len(rep.Offsets))
	}
	g.room -= pointBytes*positions + branchBytes*int64(len(inner))
	if g.room < 0 && !g.bare {
		return errTooLarge
	}
	for k, below := range inner {
		if f[k] == nil {
			f[k] = newTree()
		}
		t := f[k]
		if !g.bare {
			t.branches = append(t.branches, branch{below, at, rep})
		}
		t.add(tract{below.value.Times(value), intmath.Mul(below.copies, e.Count()), below.box.Sweep(reach)})
		g.positions[k] += positions
		if !t.box.InRange() {
			return errTooLarge
		}
	}
	return nil
}

// near returns an element with only those positions from which the trees may
// reach a window. It unfolds a list, but not a lattice.
func near(window geom.Box, trees forest, e *layout.Element) *layout.Element {
	reach := geom.EmptyBox()
	for _, t := range trees {
		reach = reach.Union(t.box)
	}
	kept := &layout.Element{Rep: e.Rep}
	offsets := []geom.Point{{}}
	if e.Rep != nil && e.Rep.Offsets != nil {
		kept.Rep, offsets = nil, e.Rep.Offsets
	}
	reach = reach.Sweep(kept.Rep.Bounds())
	for _, at := range e.At {
		for _, offset := range offsets {
			if p := at.Add(offset); !reach.Add(p).Intersect(window).Empty() {
				kept.At = append(kept.At, p)
			}
		}
	}
	return kept
}

// eachSearch hands over a search for each class in turn. It grows the trees of as
// many classes at a time as memory allows.
func (c *comparison) eachSearch(walkers [2]*walker, p pair, classes []*class, take func(*search) error) error {
	if len(classes) == 0 {
		return nil
	}
	grown, err := c.growBoth(walkers, p, classes, scope{})
	switch {
	case errors.Is(err, errTooLarge) && len(classes) == 1:
		return take(&search{comparison: c, class: classes[0], walkers: walkers, pair: p, box: geom.EmptyBox()})
	case errors.Is(err, errTooLarge):
		half := len(classes) / 2
		if err := c.eachSearch(walkers, p, classes[:half], take); err != nil {
			return err
		}
		return c.eachSearch(walkers, p, classes[half:], take)
	case err != nil:
		return err
	}
	return c.eachPlanted(walkers, p, classes, grown, take)
}

// eachPlanted is eachSearch for classes whose trees have been grown.
func (c *comparison) eachPlanted(walkers [2]*walker, p pair, classes []*class, grown growth, take func(*search) error) error {
	for _, k := range classes {
		s := &search{comparison: c, class: k, walkers: walkers, pair: p}
		s.plant(grown)
		s.box = s.trees[0].box.Union(s.trees[1].box)
		if err := take(s); err != nil {
			return err
		}
	}
	return nil
}

func (c *comparison) growBoth(walkers [2]*walker, p pair, classes []*class, within scope) (grown growth, err error) {
	byHash := make(map[fingerprint.Value]*class, len(classes))
	for _, k := range classes {
		byHash[k.hash] = k
	}
	err = both(func(i int) (err error) {
		grown.positions[i] = map[*class]int64{}
		g := grower{walker: walkers[i], classes: byHash, forests: map[view]forest{}, room: c.searchBytes, scope: within, positions: grown.positions[i]}
		grown.forests[i], err = g.grow(view{cell: p[i]})
		return err
	})
	return grown, err
}
