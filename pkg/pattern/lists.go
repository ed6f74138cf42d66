package pattern

import (
	"github.com/oasispipe/oasispipe/internal/cells/distinct"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A listRun sorts out the elements that already share a list, and would be
// costly to unfold. Time then follows the size of the input, not its copies.
type listRun struct {
	// leastCopies is the size from which a run of elements with one list is kept.
	leastCopies int64
	// search takes the elements to search, and keep the others.
	search, keep func(*layout.Element) error

	list    *layout.Repetition
	waiting []*layout.Element
	records int64
}

// A run is kept only if it has this many records, and its list this many offsets.
const (
	leastKeptRecords = 4
	leastKeptOffsets = 32
)

func (r *listRun) add(e *layout.Element) error {
	if !distinct.SameList(e.Rep, r.list) {
		if err := r.end(); err != nil {
			return err
		}
		if e.Rep == nil || len(e.Rep.Offsets) < leastKeptOffsets {
			return r.search(e)
		}
		r.list = e.Rep
	}
	if e.Rep != r.list {
		lighter := *e
		lighter.Rep = r.list
		e = &lighter
	}
	r.waiting = append(r.waiting, e)
	r.records += int64(len(e.At))
	if r.records < leastKeptRecords || intmath.Mul(r.records, r.list.Count()) < r.leastCopies {
		return nil
	}
	return r.pass(r.keep)
}

// end must follow the last element of a cell.
func (r *listRun) end() error {
	r.list = nil
	r.records = 0
	return r.pass(r.search)
}

func (r *listRun) pass(to func(*layout.Element) error) error {
	for _, e := range r.waiting {
		if err := to(e); err != nil {
			return err
		}
	}
	clear(r.waiting)
	r.waiting = r.waiting[:0]
	return nil
}
