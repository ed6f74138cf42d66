package repetition

import (
	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/repetition/internal/reorder"
)

// reordersLists reports whether lists get the order that deflates best. That takes
// as long as arranging them, which only a search for the smallest file affords.
func (o Options) reordersLists() bool {
	thorough := o.makesCells() || layout.Effort(o.Effort) == layout.Smallest
	return thorough && o.Method == Priced && o.types().Has(reptype.ListOnGrid)
}

// reorderLists works on the solved jobs of a cell.
func (s *stage) reorderLists(jobs []*job) {
	index := map[*layout.Repetition]int{}
	var lists [][]geom.Point
	for _, j := range jobs {
		for _, e := range j.out {
			if _, known := index[e.Rep]; !known && e.Rep != nil && e.Rep.Offsets != nil {
				index[e.Rep] = len(lists)
				lists = append(lists, e.Rep.Offsets)
			}
		}
	}
	better := make([]*layout.Repetition, len(lists))
	for i, order := range reorder.Lists(s.ctx, lists) {
		if order != nil {
			better[i] = &layout.Repetition{Offsets: order}
		}
	}
	for _, j := range jobs {
		for k, e := range j.out {
			if i, known := index[e.Rep]; known && better[i] != nil {
				reordered := *e
				reordered.Rep = better[i]
				j.out[k] = &reordered
			}
		}
	}
}
