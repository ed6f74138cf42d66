package compare

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/compare/internal/fingerprint"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A review goes through all differences once the verdict stands, for the summary
// and for Options.Changes. A nil review does nothing.
type review struct {
	*comparison
	summary Summary
	totals  tally
	// renamed are the cells without a partner by name that have one by content.
	renamed []pair
	// boxes has each side's cells by the name under which they are compared, once needed.
	boxes [2]map[string]geom.Box
}

// A shelf is a layer, or the place of all that lies on none.
type shelf struct {
	layer   layout.Layer
	onLayer bool
}

func shelfOf(s *layout.Shape) shelf { return shelf{s.Layer, s.Kind.HasLayer()} }

func (s shelf) compare(other shelf) int {
	switch {
	case s.onLayer == other.onLayer:
		return s.layer.Compare(other.layer)
	case s.onLayer:
		return -1
	}
	return 1
}

// A tally counts what only one side has.
type tally map[shelf]*count

type count struct {
	spare   [2]int64
	atLeast bool
	box     geom.Box
}

func (t tally) add(on shelf, more count) {
	if t[on] == nil {
		t[on] = &count{box: geom.EmptyBox()}
	}
	n := t[on]
	n.spare = [2]int64{intmath.Add(n.spare[0], more.spare[0]), intmath.Add(n.spare[1], more.spare[1])}
	n.atLeast = n.atLeast || more.atLeast
	n.box = n.box.Union(more.box)
}

// spare returns how many more copies each side has than the other.
func spare(copies [2]int64) [2]int64 {
	return [2]int64{max(copies[0]-copies[1], 0), max(copies[1]-copies[0], 0)}
}

func (r *review) layerChanges(t tally) []LayerChange {
	changes := []LayerChange{}
	for _, on := range slices.SortedFunc(maps.Keys(t), shelf.compare) {
		n := t[on]
		change := LayerChange{Removed: n.spare[0], Added: n.spare[1], AtLeast: n.atLeast}
		if on.onLayer {
			change.Layer = r.sides[0].label(on.layer)
		}
		if !n.box.Empty() {
			change.Microns = new([4]float64)
			for i, units := range placeOf(n.box) {
				change.Microns[i] = float64(units) / r.report.Unit
			}
		}
		changes = append(changes, change)
	}
	return changes
}

// startReview accounts for the cells that are in one layout only.
func (c *comparison) startReview() (*review, error) {
	if !c.options.Summarize && c.options.Changes == nil {
		return nil, nil
	}
	r := &review{comparison: c, totals: tally{}}
	r.summary = Summary{Added: []string{}, Removed: []string{}, Renamed: []Rename{}, Changed: []CellChange{}}
	if err := r.findRenamed(); err != nil {
		return nil, err
	}
	renamed := map[*cell]bool{}
	for _, p := range r.renamed {
		renamed[p[0]], renamed[p[1]] = true, true
		r.summary.Renamed = append(r.summary.Renamed, Rename{From: p[0].Name, To: p[1].Name})
		if err := r.markCell(Neither, p[0], fmt.Sprintf("the cell is named %.200q in B", p[1].Name)); err != nil {
			return nil, err
		}
	}
	for i, names := range [2]*[]string{&r.summary.Removed, &r.summary.Added} {
		// A walker of its own keeps what these cells lose out of the report.
		w := c.newWalkers(c.walkers[i].reading)[i]
		for _, lone := range c.unpaired[i] {
			if renamed[lone] {
				continue
			}
			*names = append(*names, lone.Name)
			if err := r.addLoneCell(Side(i), w, lone); err != nil {
				return nil, err
			}
		}
	}
	return r, nil
}

func (r *review) addLoneCell(i Side, w *walker, lone *cell) error {
	if !r.options.Area {
		err := w.spread(lone, func(p *part, _ fingerprint.Value, copies int64) {
			n := count{box: geom.EmptyBox()}
			n.spare[i] = copies
			r.totals.add(shelfOf(&p.Shape), n)
		})
		if err != nil {
			return err
		}
	}
	return r.markCell(i, lone, "the cell is in "+r.sides[i].letter+" only")
}

// markCell reports a change of a whole cell, which is A's unless the side is B.
func (r *review) markCell(on Side, whole *cell, what string) error {
	if r.options.Changes == nil {
		return nil
	}
	owner := A
	if on == B {
		owner = B
	}
	box, err := r.boxOf(owner, r.sides[owner].cellName(whole.Name))
	if err != nil {
		return err
	}
	return r.options.Changes(Change{Cell: whole.Name, WholeCell: true, Side: on, Unit: r.report.Unit, Box: box, What: what})
}

// reviewShapes reviews a comparison of shapes in which some pairs differ.
func (c *comparison) reviewShapes(differing []pair) error {
	if c.report.Equal {
		return nil
	}
	r, err := c.startReview()
	if r == nil {
		return err
	}
	walkers := c.walkers
	if len(r.renamed) > 0 {
		walkers = c.newWalkers(walkers[0].reading) // The old sums have the old names.
	}
	pairs := slices.Concat(differing, r.renamed)
	unequal, err := unequalPairs(walkers, pairs)
	if err != nil {
		return err
	}
	for _, p := range pairs {
		changes := tally{}
		if unequal[p] {
			all := survey{comparison: c, walkers: walkers, pair: p, take: func(s *search) error { return r.addClass(p, s, changes) }}
			if err := all.run(); err != nil {
				return err
			}
		}
		properties := unequalFacts(c.sides[0].quietFacts(p[0].Cell), c.sides[1].quietFacts(p[1].Cell))
		for _, what := range properties {
			if err := r.markCell(Neither, p[0], what); err != nil {
				return err
			}
		}
		r.addCell(p, changes, len(properties) > 0)
	}
	r.finish()
	return nil
}

func (r *review) addCell(p pair, changes tally, properties bool) {
	if len(changes) == 0 && !properties {
		return
	}
	r.summary.Changed = append(r.summary.Changed, CellChange{Cell: p[0].Name, Layers: r.layerChanges(changes), Properties: properties})
	for on, n := range changes {
		r.totals.add(on, count{n.spare, n.atLeast, geom.EmptyBox()})
	}
}

// addClass counts and reports all findings of a search.
func (r *review) addClass(p pair, s *search, changes tally) error {
	k := s.class
	bulk := int64(together)
	if r.options.Changes != nil {
		bulk = ifFew
	}
	figures, err := r.figuresOf(k)
	if err != nil {
		return err
	}
	change := Change{Cell: p[0].Name, Layer: r.layerOf(k), Unit: r.report.Unit}
	shape := ""
	if r.options.Changes != nil {
		shape = describeShape(&k.shape)
	}
	found := tally{}
	err = s.run(bulk, func(f finding) error {
		change.Side = A
		if f.copies[1] > f.copies[0] {
			change.Side = B
		}
		drawn := figures[change.Side]
		change.Box = drawn.box.Sweep(f.box)
		found.add(shelf{}, count{spare: spare(f.copies), box: change.Box})
		if r.options.Changes == nil {
			return nil
		}
		change.Polygon = drawn.at(f.box)
		change.What = shape + ": " + describeCounts(f.copies)
		return r.options.Changes(change)
	})
	if err != nil && !errors.Is(err, errTooLarge) {
		return err
	}
	n := found[shelf{}]
	if err == nil {
		if n != nil {
			changes.add(shelfOf(&k.shape), *n)
		}
		return nil
	}
	// The search gave up. At least the difference of the counts is spare.
	rest := count{spare: spare(k.copies), atLeast: true, box: geom.EmptyBox()}
	if n != nil {
		rest.spare = [2]int64{max(rest.spare[0], n.spare[0]), max(rest.spare[1], n.spare[1])}
	}
	if !s.box.Empty() {
		rest.box = figures[A].box.Union(figures[B].box).Sweep(s.box)
	}
	changes.add(shelfOf(&k.shape), rest)
	if r.options.Changes == nil {
		return nil
	}
	change.Side = Neither
	change.Box = rest.box
	change.Polygon = nil
	change.What = shape + ": too many positions differ to mark each; " + describeCounts(k.copies)
	return r.options.Changes(change)
}

func (r *review) finish() {
	if r != nil && r.options.Summarize && !r.report.Equal {
		r.summary.Layers = r.layerChanges(r.totals)
		r.report.Summary = &r.summary
	}
}
