package oasisenc

import (
	"cmp"
	"slices"

	"github.com/oasispipe/oasispipe/internal/deflate"
)

// A planner chooses the order and spelling of records by their deflated size.
type planner struct {
	effort int
	raw    bool // the file has no CBLOCKs
	trial  encoder
}

func (p *planner) encode(u *unit) {
	e := encoder{state: u.start}
	for section := range runs(u.records, sameSection) {
		if section[0].section() != sectionVendor {
			p.plan(section, &e)
		}
		for i := range section {
			e.record(&section[i])
		}
	}
	u.spell()
}

func byShapeRows(a, b record) int {
	if a.shape != b.shape {
		return cmp.Compare(a.shape, b.shape)
	}
	return a.at.Compare(b.at)
}

func (p *planner) plan(records []record, before *encoder) {
	slices.SortStableFunc(records, byShapeRows)
	best, bits := choice{}, -1
	for _, c := range []choice{{}, {relative: true}, {trapezoid: true}, {relative: true, trapezoid: true}} {
		p.trial = encoder{state: before.state, buf: p.trial.buf[:0]}
		for i := range records {
			records[i].spelling = c
			p.trial.record(&records[i])
		}
		if n := deflate.Estimate(p.trial.buf); bits < 0 || n < bits {
			best, bits = c, n
		}
	}
	for i := range records {
		records[i].spelling = best
	}
}
