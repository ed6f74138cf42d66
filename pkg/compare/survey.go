package compare

import (
	"errors"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	// mostSorted copies are unfolded and sorted in a minute or so.
	mostSorted = 1 << 30
	// fewClasses are worth a pass over the cell each.
	fewClasses = 8
)

// A survey hands over a search for every class that differs in a pair, in order.
// Batches of classes cost a pass over the cell each, which is quadratic where
// there are many. So what does not fit in one is unfolded and sorted, if it can be.
type survey struct {
	*comparison
	walkers [2]*walker
	pair    pair
	take    func(*search) error

	// class is that of the latest sorted entries, and entries are those while they fit.
	class   *class
	entries []entry
	bytes   int64
}

func (s *survey) run() error {
	if !s.canSort() {
		return s.eachBatch(s.walkers, s.pair, s.allClassBytes(), s.inPasses)
	}
	suspect, err := findSuspects(s.walkers, s.pair)
	if err != nil {
		return err
	}
	batch := classBatch{suspect: suspect, room: s.allClassBytes()}
	if err := batch.fill(s.walkers, s.pair); err != nil {
		return err
	}
	if batch.last != nil {
		return s.sorted(suspect)
	}
	classes := s.differing(s.pair, batch.sorted())
	if len(classes) <= fewClasses {
		return s.inPasses(classes)
	}
	grown, err := s.growBoth(s.walkers, s.pair, classes, scope{})
	switch {
	case errors.Is(err, errTooLarge):
		return s.sorted(suspect)
	case err != nil:
		return err
	}
	return s.eachPlanted(s.walkers, s.pair, classes, grown, s.take)
}

func (s *survey) inPasses(classes []*class) error {
	return s.eachSearch(s.walkers, s.pair, classes, s.take)
}

// canSort reports whether the pair, whose sums are known, has few enough copies.
func (s *survey) canSort() bool {
	var copies float64
	for i, w := range s.walkers {
		total, _ := w.sums.get(view{cell: s.pair[i]})
		copies += total.copies
	}
	return copies <= mostSorted && s.options.Limits.CheckCopies(uint64(copies)) == nil
}

func (s *survey) sorted(suspect suspicion) (err error) {
	parts := newSorter(s.allClassBytes())
	defer func() { err = errors.Join(err, parts.close()) }()
	for i, w := range s.walkers {
		add := func(e *layout.Element) error { return parts.add(Side(i), e) }
		accept := func(shape *layout.Shape) bool { return suspect(w.class(shape)) }
		if err := w.gather(s.pair[i], add, w.wanted, accept); err != nil {
			return err
		}
	}
	if err := parts.each(s.addEntry); err != nil {
		return err
	}
	return s.endClass()
}

func (s *survey) addEntry(e entry) error {
	w := s.walkers[e.side()]
	if s.class == nil || s.class.key != e.key {
		if err := s.endClass(); err != nil {
			return err
		}
		s.class = &class{shape: e.Shape, key: e.key, hash: w.class(&e.Shape)}
	}
	s.class.sums[e.side()] = s.class.sums[e.side()].Plus(w.copier.Copies(e.Element, 0))
	s.class.copies[e.side()] = intmath.Add(s.class.copies[e.side()], e.Count())
	s.bytes += e.bytes()
	s.entries = append(s.entries, e)
	if s.bytes > s.allClassBytes() {
		s.entries = nil
	}
	return s.ctx.Err()
}

// endClass searches the class whose entries have all come.
func (s *survey) endClass() error {
	k, entries := s.class, s.entries
	s.entries, s.bytes = nil, 0
	if k == nil {
		return nil
	}
	classes := s.differing(s.pair, []*class{k})
	if len(classes) == 0 || entries == nil {
		return s.inPasses(classes)
	}
	grown := growth{forests: [2]forest{{}, {}}, positions: [2]map[*class]int64{{}}}
	g := grower{walker: s.walkers[A], room: s.searchBytes, positions: grown.positions[A]}
	for _, e := range entries {
		err := g.attach(grown.forests[e.side()], forest{k: single}, e.Element, view{}, geom.Point{})
		if err != nil { // The trees are too large, and may be smaller while folded.
			return s.inPasses(classes)
		}
	}
	return s.eachPlanted(s.walkers, s.pair, classes, grown, s.take)
}
