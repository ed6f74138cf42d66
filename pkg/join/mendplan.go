package join

import (
	"cmp"
	"errors"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// mostMended bounds the positions that are mended, and so the time that a join
// spends on that. The seams of larger cells cost little beside their content.
const mostMended = 6_000_000

// A mendPlan spends mostMended on what gains most: first on the cells that were
// cut, then on dissolving their patterns, and last on unfolding their small lattices.
type mendPlan struct {
	// cut are the cells to mend, the smallest first.
	cut      []*outputCell
	unfolded map[*outputCell]bool
	// room is what the patterns themselves leave of mostMended.
	room int64
	// window is how many positions of a cell the stage searches at a time.
	window int64

	tallies  map[*outputCell]*tally
	patterns map[*variant]*tally
	// pinned are the patterns that have more to them than shapes, or a placement that has.
	pinned map[*variant]bool
	// A pattern is dissolved if fewer shards than quorum have it. Those that
	// dissolve have their copies in dissolved, once that was asked for.
	quorum    int
	dissolved map[*variant]int64
}

// A size counts positions with their lists unfolded, with their small lattices
// unfolded too, and all copies.
type size struct{ positions, unfolded, copies int64 }

func (s size) plus(t size) size {
	return size{intmath.Add(s.positions, t.positions), intmath.Add(s.unfolded, t.unfolded), intmath.Add(s.copies, t.copies)}
}

func sizeOf(e *layout.Element) size {
	positions := func(lattices bool) int64 {
		if unfolds(e, lattices) {
			return e.Count()
		}
		return int64(len(e.At))
	}
	return size{positions(false), positions(true), e.Count()}
}

// A tally has the size of a cell's placements of each pattern, and of all else.
type tally struct {
	placed map[*variant]size
	rest   size
}

// planMending chooses the smallest of the cells that were cut.
func planMending(cells []*outputCell, window int64) (*mendPlan, error) {
	m := &mendPlan{
		unfolded: map[*outputCell]bool{},
		room:     mostMended,
		window:   window,
		tallies:  map[*outputCell]*tally{},
		patterns: map[*variant]*tally{},
		pinned:   map[*variant]bool{},
	}
	positions := map[*outputCell]int64{}
	for _, cell := range cells {
		if len(cell.pieces) == 1 && !cell.isPattern() {
			continue
		}
		counted, err := m.count(cell)
		if err != nil {
			return nil, err
		}
		if cell.isPattern() {
			m.patterns[cell.pieces[0].variant] = counted
			m.room -= min(m.size(counted).positions, m.room)
			continue
		}
		positions[cell] = m.size(counted).positions
		if m.gains(cell, positions[cell]) {
			m.cut = append(m.cut, cell)
			m.tallies[cell] = counted
		}
	}
	slices.SortStableFunc(m.cut, func(a, b *outputCell) int { return cmp.Compare(positions[a], positions[b]) })
	left := m.room
	for i, cell := range m.cut {
		if positions[cell] > left {
			m.cut = m.cut[:i]
			break
		}
		left -= positions[cell]
	}
	return m, nil
}

// gains reports whether a cell of so many positions takes fewer windows than it
// has pieces. Otherwise mending would make more seams than it removes.
func (m *mendPlan) gains(cell *outputCell, positions int64) bool {
	return positions <= m.window*int64(len(cell.pieces)-1)
}

var errTooMany = errors.New("too many positions")

// count stops once there are more positions than mostMended.
func (m *mendPlan) count(cell *outputCell) (*tally, error) {
	t := &tally{placed: map[*variant]size{}}
	var total size
	for _, u := range cell.pieces {
		err := layout.Copy(layout.SinkFunc(func(record layout.Record) error {
			m.pin(u, record)
			e, ok := record.(*layout.Element)
			if !ok {
				return nil
			}
			added := sizeOf(e)
			if pattern := u.part.patternOf(e); pattern != nil {
				t.placed[pattern] = t.placed[pattern].plus(added)
			} else {
				t.rest = t.rest.plus(added)
			}
			total = total.plus(added)
			if total.positions > mostMended {
				return errTooMany
			}
			return nil
		}), u.part.Body(u.cell))
		if errors.Is(err, errTooMany) {
			break
		}
		if err != nil {
			return nil, err
		}
	}
	return t, nil
}

// pin notes the patterns that a record of a cell keeps from being dissolved. The
// stage would not put a text or a vendor record back into a pattern.
func (m *mendPlan) pin(u *use, record layout.Record) {
	special := u.cell.Cell.Props != nil
	switch r := record.(type) {
	case *layout.Note:
		special = true
	case *layout.Element:
		special = special || r.Kind == layout.Text || r.Kind > layout.Placement
		if placed := u.part.patternOf(r); placed != nil && (r.Props != nil || !r.Transform.OnGrid()) {
			m.pinned[placed] = true
		}
	}
	if special && u.cell.Dissolves() {
		m.pinned[u.variant] = true
	}
}

// patternOf returns the pattern that an element places, or nil.
func (p *part) patternOf(e *layout.Element) *variant {
	if e.Kind != layout.Placement {
		return nil
	}
	if u := p.useOf(e.Cell); u.cell.Dissolves() {
		return u.variant
	}
	return nil
}

// opens reports whether a cell is a pattern that is dissolved.
func (m *mendPlan) opens(v *variant) bool {
	return m.patterns[v] != nil && int(v.inputs) < m.quorum && !m.pinned[v]
}

func (m *mendPlan) opensAny(t *tally) bool {
	for pattern := range t.placed {
		if m.opens(pattern) {
			return true
		}
	}
	return false
}

// size returns what the stage gets of a cell. Dissolving may unfold a lattice, so
// each copy from a pattern counts as a position.
func (m *mendPlan) size(t *tally) size {
	total := t.rest
	for pattern, placed := range t.placed {
		if m.opens(pattern) {
			copies := intmath.Mul(placed.copies, m.copiesIn(pattern))
			placed = size{copies, copies, copies}
		}
		total = total.plus(placed)
	}
	return total
}

func (m *mendPlan) copiesIn(pattern *variant) int64 {
	copies, known := m.dissolved[pattern]
	if !known {
		copies = m.size(m.patterns[pattern]).copies
		m.dissolved[pattern] = copies
	}
	return copies
}

// left returns how many more positions the stage can take, which may be negative.
func (m *mendPlan) left() int64 {
	var total size
	for _, cell := range m.cut {
		total = total.plus(m.size(m.tallies[cell]))
	}
	return m.room - total.positions
}

// dissolveRare sets the highest quorum that there is room for. What one shard found
// by itself seldom pays in the whole cell, and it hides shapes from patterns that do.
func (m *mendPlan) dissolveRare(shards int) {
	for m.quorum = shards + 1; m.quorum > 1; m.quorum = (m.quorum + 1) / 2 {
		m.dissolved = map[*variant]int64{}
		if m.left() >= 0 {
			return
		}
	}
}

// unfoldLattices chooses the cells that have room for theirs, which the cuts have parted too.
func (m *mendPlan) unfoldLattices() {
	left := m.left()
	for _, cell := range m.cut {
		folded := m.size(m.tallies[cell])
		more := folded.unfolded - folded.positions
		m.unfolded[cell] = more <= left && m.gains(cell, folded.unfolded)
		if m.unfolded[cell] {
			left -= more
		}
	}
}

// divide returns the cells that the stage gets, and the others. A pattern that is
// dissolved wherever it was placed is among neither.
func (m *mendPlan) divide(cells []*outputCell) (inside, outside []*outputCell) {
	staying := map[*variant]bool{}
	opened := map[*variant]bool{}
	var visit func(u *use, dissolving bool)
	visit = func(u *use, dissolving bool) {
		for _, child := range u.cell.Children {
			placed := u.part.byIndex[child.Index]
			opens := dissolving && m.opens(placed.variant)
			seen := staying
			if opens {
				seen = opened
			}
			if child.Dissolves() && !seen[placed.variant] {
				seen[placed.variant] = true
				visit(placed, opens)
			}
		}
	}
	for _, cell := range cells {
		for _, u := range cell.pieces {
			if !cell.isPattern() {
				visit(u, m.mends(cell))
			}
		}
	}
	for _, cell := range cells {
		switch {
		case m.mends(cell), cell.isPattern() && staying[cell.pieces[0].variant]:
			inside = append(inside, cell)
		case !cell.isPattern():
			outside = append(outside, cell)
		}
	}
	return inside, outside
}

func (m *mendPlan) mends(cell *outputCell) bool {
	_, chosen := m.unfolded[cell]
	return chosen
}
