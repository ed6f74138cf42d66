package compare

import (
	"errors"
	"fmt"

	"github.com/oasispipe/oasispipe/pkg/layout"
)

// compareShapes compares the elements and properties of pairs of cells.
func (c *comparison) compareShapes(pairs []pair) error {
	if c.options.wholeFile() {
		withTops := !c.options.Flat && len(c.sides[1].aliases) == 0
		c.compareFacts("", c.sides[0].fileFacts(withTops), c.sides[1].fileFacts(withTops))
	}
	unequal, err := c.fingerprint(pairs)
	if err != nil {
		return err
	}
	var differing []pair
	for _, p := range pairs {
		same := c.compareFacts(p[0].Name, c.sides[0].cellFacts(p[0].Cell), c.sides[1].cellFacts(p[1].Cell))
		if unequal[p] {
			excused, err := c.explain(p)
			if err != nil {
				return err
			}
			same = same && excused
		}
		if !same {
			differing = append(differing, p)
		}
	}
	c.report.DifferingCells += len(differing)
	return c.reviewShapes(differing)
}

// fingerprint settles on a reading, and returns the pairs that differ in it.
func (c *comparison) fingerprint(pairs []pair) (_ map[pair]bool, err error) {
	if c.options.Flat && len(c.sides[0].offGrid)+len(c.sides[1].offGrid) > 0 {
		same, err := c.sameHierarchies(pairs)
		if same || err != nil {
			return nil, err
		}
	}
	if c.walkers, err = c.read(pairs, c.options.Flat); err != nil {
		return nil, err
	}
	return unequalPairs(c.walkers, pairs)
}

// sameHierarchies reports whether all cells below the pairs are equal. Then no
// magnified or any-angle placement need be flattened, and nothing is rounded.
func (c *comparison) sameHierarchies(tops []pair) (_ bool, err error) {
	var pairs []pair
	for _, top := range tops {
		below := c.pairsBelow(top)
		if below == nil {
			return false, nil
		}
		pairs = append(pairs, below...)
	}
	if c.walkers, err = c.read(pairs, false); err != nil {
		return false, err
	}
	unequal, err := unequalPairs(c.walkers, pairs)
	return len(unequal) == 0, err
}

// errEnough ends a search that has found as much as was wanted.
var errEnough = errors.New("enough")

// explain reports the first places where two cells differ whose fingerprints do.
// It returns true if split shapes and stacked copies account for all of them.
func (c *comparison) explain(p pair) (excused bool, err error) {
	unplaced := Difference{Cell: p[0].Name, What: "the cell's content differs"}
	if c.summed {
		c.differ(unplaced)
		return false, nil
	}
	if err := c.excuseSplits(p); err != nil {
		return false, err
	}
	excusable := c.options.IgnoreStacked || len(c.excused[p]) > 0
	if c.room() == 0 && !excusable {
		return false, nil
	}
	l := lister{comparison: c, pair: p}
	err = c.eachBatch(c.walkers, p, fewClassBytes, l.list)
	switch {
	case err != nil && !errors.Is(err, errEnough):
		return false, err
	case l.found:
		return false, nil
	case l.unsettled != nil:
		return false, l.unsettled
	case !excusable:
		c.differ(unplaced)
	}
	return excusable, nil
}

// A lister adds the first differences of a pair to the report.
type lister struct {
	*comparison
	pair  pair
	found bool
	// unsettled is set if a class may differ in stacked copies only, or in more.
	unsettled error
}

func (l *lister) list(classes []*class) error {
	if !l.options.IgnoreStacked { // Each class has a difference to show.
		classes = classes[:min(len(classes), max(l.room(), 1))]
	}
	left := len(classes)
	return l.eachSearch(l.walkers, l.pair, classes, func(s *search) error {
		// Each class gets its share, so that a changed shape shows in both its forms.
		share := max(l.room()/left, min(l.room(), 2))
		left--
		if err := l.listClass(s, share); err != nil {
			return err
		}
		if l.found && l.room() == 0 {
			return errEnough
		}
		return nil
	})
}

func (l *lister) listClass(s *search, share int) error {
	k := s.class
	d := Difference{Cell: l.pair[0].Name, Layer: l.layerOf(k)}
	listed := 0
	err := s.run(singly, func(f finding) error {
		d.Place = placeOf(f.box)
		d.What = describeShape(&k.shape) + ": " + describeCounts(f.copies)
		l.differ(d)
		l.found = true
		listed++
		if listed >= share {
			return errEnough
		}
		return nil
	})
	switch {
	case err == nil, errors.Is(err, errEnough), errors.Is(err, errTooLarge) && listed > 0:
		return nil
	case !errors.Is(err, errTooLarge):
		return err
	case l.options.IgnoreStacked && k.copies[0] > 0 && k.copies[1] > 0:
		what := fmt.Sprintf("%s has too many copies to tell stacked ones from others; more --memory may help", describeShape(&k.shape))
		l.unsettled = &layout.InputError{Offset: -1, Cell: d.Cell, Err: layout.UnsupportedError(what)}
		return nil
	}
	if !s.box.Empty() {
		d.Place = placeOf(s.box)
	}
	d.What = describeShape(&k.shape) + ": the positions differ; " + describeCounts(k.copies)
	l.differ(d)
	l.found = true
	return nil
}

// layerOf returns what a report calls the layer of a class, if it has one.
func (c *comparison) layerOf(k *class) string {
	if !k.shape.Kind.HasLayer() {
		return ""
	}
	return c.sides[0].label(k.shape.Layer)
}
