package priced

import (
	"cmp"
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/oasis/price"
	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// thresholds are the sizes from which lattices are tried against a list.
var thresholds = [...]int64{3, leastLattice, 16, 64, 512}

// bestLattices returns the lattices that save most over listing the points, if
// any do, and the other points in rows.
func (a *Arranger) bestLattices(s *set) (lattices []lattice, rest []geom.Point) {
	rows := s.rows
	hasty := a.effort == layout.Fast && !a.surveying && a.types.HasList(reptype.List)
	if len(rows) < 3 || hasty && len(rows) > voters && !regular(rows) {
		return nil, rows
	}
	var best cover
	var bestLeast int64
	bestBits := math.MaxInt
	for _, c := range a.covers(s) {
		taken := 2 * len(rows)
		lastBits := 0
		for _, least := range thresholds {
			n := c.taken(least)
			if n == 0 {
				break
			}
			// A threshold that leaves much the same points as the last is not worth a price.
			if taken-n <= (len(rows)-taken)/32 || least < leastLattice && a.types.HasList(reptype.List) && n < len(rows) {
				continue
			}
			bits := a.priceLattices(c.lattices, least) + a.priceRest(c, least)
			if bits < min(bestBits, a.listedBits(s)) {
				best = c
				bestLeast = least
				bestBits = bits
			}
			if lastBits > 0 && bits > lastBits+lastBits/8 {
				break
			}
			taken, lastBits = n, bits
		}
	}
	if bestLeast == 0 {
		return nil, rows
	}
	rest = best.appendRest(make([]geom.Point, 0, len(rows)-best.taken(bestLeast)), bestLeast)
	a.sorter.Rows(rest)
	return slices.DeleteFunc(best.lattices, func(l lattice) bool { return l.n*l.m < bestLeast }), rest
}

// listedBits prices a set without lattices.
func (a *Arranger) listedBits(s *set) int {
	if a.effort == layout.Fast {
		return a.rowBits(s)
	}
	return min(a.rowBits(s), a.columnBits(s))
}

func (a *Arranger) covers(s *set) []cover {
	covers := []cover{stacks(s.rows, a.types)}
	if a.effort == layout.Fast {
		return covers
	}
	covers = append(covers, columnStacks(a.inColumns(s), a.types))
	if len(s.rows) < 4*leastLattice || !regular(s.rows) {
		return covers
	}
	if c, ok := basisCover(s.rows, a.types, false); ok {
		covers = append(covers, c)
	}
	if a.effort < layout.Smallest {
		return covers
	}
	if c, ok := basisCover(s.rows, a.types, true); ok {
		covers = append(covers, c)
	}
	return covers
}

// taken returns the number of points in lattices of at least that size.
func (c cover) taken(least int64) (n int) {
	for _, l := range c.lattices {
		if l.n*l.m >= least {
			n += int(l.n * l.m)
		}
	}
	return n
}

func (c cover) appendRest(rest []geom.Point, least int64) []geom.Point {
	for i, p := range c.points {
		if int64(c.size[i]) < least {
			rest = append(rest, p)
		}
	}
	return rest
}

// priceRest prices the points outside lattices of that size as they lie.
func (a *Arranger) priceRest(c cover, least int64) int {
	rest := c.points
	if c.size != nil {
		a.rest = c.appendRest(a.rest[:0], least)
		rest = a.rest
	}
	switch {
	case len(rest) == 0:
		return 0
	case a.types.HasList(reptype.List):
		return a.priceListing(listing{rest})
	case a.types.HasList(reptype.UnevenRow) || a.types.HasList(reptype.UnevenColumn):
		return len(rest) * price.Record / 3 * a.share
	}
	return len(rest) * price.Record * a.share
}

// priceLattices sorts lattices so that equal ones meet, and prices those of at least that size.
func (a *Arranger) priceLattices(lattices []lattice, least int64) int {
	slices.SortFunc(lattices, func(l, m lattice) int { return cmp.Or(compareShapes(l, m), l.at.Compare(m.at)) })
	a.sheet.Reset()
	for _, l := range lattices {
		if l.n*l.m >= least {
			a.sheet.Add(l.at, l.repetition())
		}
	}
	return a.sheetBits()
}

func compareShapes(l, m lattice) int {
	return cmp.Or(l.a.Compare(m.a), l.b.Compare(m.b), cmp.Compare(l.m, m.m), cmp.Compare(l.n, m.n))
}

// sheetBits prices the sheet, with the records of the shapes that share it.
func (a *Arranger) sheetBits() int {
	bits := a.sheet.Bits()
	// Where the first shape's records deflate well, the others' repeat them.
	return bits + (a.share-1)*min(a.sheet.Records()*sharedRecord, max(bits/2, sharedRecord))
}

// sharedRecord is a record that reuses the repetition of the one before it.
const sharedRecord = price.Record
