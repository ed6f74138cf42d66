package compare

import (
	"fmt"
	"maps"

	"github.com/oasispipe/oasispipe/pkg/compare/internal/fingerprint"
)

// findRenamed pairs the cells without a partner that have the same content, and
// gives those of B the names that they have in A. It works from the leaves up,
// so that a cell is found even if those that it places were renamed too.
func (r *review) findRenamed() error {
	if len(r.unpaired[0]) == 0 || len(r.unpaired[1]) == 0 {
		return nil
	}
	standIns := map[fingerprint.Value]string{}
	contents := map[*cell]fingerprint.Value{}
	for i, w := range r.newWalkers(r.walkers[0].reading) {
		lone := map[*cell]bool{}
		for _, own := range r.unpaired[i] {
			lone[own] = true
		}
		aliases := maps.Clone(w.aliases)
		for _, own := range w.BottomUp() {
			if !lone[own] {
				continue
			}
			content, err := w.sum(view{cell: own})
			if err != nil {
				return err
			}
			if standIns[content.value] == "" {
				standIns[content.value] = fmt.Sprint("\x00", len(standIns))
			}
			contents[own] = content.value
			w.aliases[own.Name] = standIns[content.value]
		}
		w.aliases = aliases
	}
	waiting := map[fingerprint.Value][]*cell{}
	for _, b := range r.unpaired[1] {
		waiting[contents[b]] = append(waiting[contents[b]], b)
	}
	for _, a := range r.unpaired[0] {
		if candidates := waiting[contents[a]]; len(candidates) > 0 {
			r.renamed = append(r.renamed, pair{a, candidates[0]})
			r.sides[1].aliases[candidates[0].Name] = r.sides[0].cellName(a.Name)
			waiting[contents[a]] = candidates[1:]
		}
	}
	return nil
}
