package shot

import (
	"github.com/oasispipe/oasispipe/internal/polygon/decompose"
	"github.com/oasispipe/oasispipe/pkg/fracture/internal/partition"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// mostLooseTiles is how many tiles of a rectangle are listed one by one.
const mostLooseTiles = 16

// tile cuts a rectangle into the fewest tiles with no side over limit, whose
// sizes differ by at most 1. Many tiles come as up to four blocks, the first of
// which has more than one.
func tile(shots []Shot, b geom.Box, limit int64) []Shot {
	size := b.Size()
	n := geom.Pt(partition.Parts(size.X, limit), partition.Parts(size.Y, limit))
	if n.X == 1 && n.Y == 1 {
		return append(shots, Shot{Box: b})
	}
	loose := n.X <= mostLooseTiles && n.Y <= mostLooseTiles && n.X*n.Y <= mostLooseTiles
	for _, row := range runs(b.Min.Y, size.Y, n.Y, loose) {
		for _, column := range runs(b.Min.X, size.X, n.X, loose) {
			s := Shot{Box: geom.Box{Min: geom.Pt(column.from, row.from), Max: geom.Pt(column.to, row.to)}}
			if column.parts > 1 || row.parts > 1 {
				s.Tiles = geom.Pt(column.parts, row.parts)
			}
			shots = append(shots, s)
		}
	}
	return shots
}

// A run is equal parts of a length.
type run struct{ from, to, parts int64 }

// runs cuts a length into n parts of two sizes, the commoner size first. If
// loose is set, each part is a run of its own.
func runs(from, length, n int64, loose bool) (all []run) {
	kinds := [2]struct{ size, parts int64 }{{length / n, n - length%n}, {length/n + 1, length % n}}
	if kinds[0].parts < kinds[1].parts {
		kinds[0], kinds[1] = kinds[1], kinds[0]
	}
	for _, kind := range kinds {
		each := kind.parts
		if loose {
			each = 1
		}
		for left := kind.parts; left > 0; left -= each {
			all = append(all, run{from, from + each*kind.size, each})
			from += each * kind.size
		}
	}
	return all
}

// addTrapezoid adds a trapezoid, cut evenly into strips of at most MaxShot and
// those again into shots. It returns a bound on how far its outline has moved.
func (p *planner) addTrapezoid(t trapezoid, mode rounding) (off float64, err error) {
	limit := p.MaxShot
	// A slanted wire needs no second cut if its strips are a little narrower.
	leftLow, leftHigh, _ := t.wall(t.Left, mode)
	rightLow, rightHigh, _ := t.wall(t.Right, mode)
	thickness := max(leftHigh-leftLow, rightHigh-rightLow)
	parallel := leftHigh-leftLow == rightHigh-rightLow && leftLow != rightLow
	if parallel && t.Octilinear() && thickness <= limit/2 {
		limit -= thickness
	}
	err = p.strips(t, limit, func(strip trapezoid) error {
		stripOff, err := p.addStrip(strip, mode)
		off = max(off, stripOff)
		return err
	})
	return off, err
}

func (p *planner) strips(t trapezoid, limit int64, add func(trapezoid) error) error {
	n := partition.Parts(t.Right-t.Left, limit)
	if err := p.Limits.CheckVertices(4 * (uint64(len(p.Shots)) + uint64(n))); n > 1 && err != nil {
		return err
	}
	for _, part := range runs(t.Left, t.Right-t.Left, n, true) {
		t.Left, t.Right = part.from, part.to
		if err := add(t); err != nil {
			return err
		}
	}
	return nil
}

// addStrip adds a trapezoid that is narrow enough, but may be too tall.
func (p *planner) addStrip(t trapezoid, mode rounding) (float64, error) {
	if p.blunt {
		t = t.blunted()
		if t.Left == t.Right {
			return 0, nil
		}
	}
	s, off, ok := t.shot(mode)
	switch size := s.Box.Size(); {
	case !ok:
		return off, nil
	case s.Outline == nil:
		p.Shots = tile(p.Shots, s.Box, p.rectLimit())
		return off, nil
	case p.MaxShot == 0 || max(size.X, size.Y) <= p.MaxShot:
		p.Shots = append(p.Shots, s)
		return off, nil
	}
	if p.cutBetweenEnds(t, mode) {
		return off, nil
	}
	more := 0.0
	for _, band := range trapezoids(decompose.New(s.Outline), t.orient^decompose.Transpose) {
		err := p.strips(band, p.MaxShot, func(part trapezoid) error {
			partOff, err := p.addStrip(part, mode)
			more = max(more, partOff)
			return err
		})
		if err != nil {
			return 0, err
		}
	}
	return off + more, nil
}

// cutBetweenEnds cuts a tall strip where both its sides are vertical, as evenly
// as its slanted ends allow, and reports whether that was enough.
func (p *planner) cutBetweenEnds(t trapezoid, mode rounding) bool {
	leftLow, leftHigh, _ := t.wall(t.Left, mode)
	rightLow, rightHigh, _ := t.wall(t.Right, mode)
	bottom, from := min(leftLow, rightLow), max(leftLow, rightLow)
	to, top := min(leftHigh, rightHigh), max(leftHigh, rightHigh)
	if from > to || from-bottom > p.MaxShot || top-to > p.MaxShot {
		return false
	}
	even := partition.Parts(top-bottom, partition.Parts(top-bottom, p.MaxShot))
	first := min(max(bottom+even, from), to)
	last := min(max(top-even, first), to)
	if top-first <= p.MaxShot {
		last = first
	}
	line := func(left, right int64) decompose.Edge {
		return decompose.Edge{From: geom.Pt(t.Left, left), To: geom.Pt(t.Right, right)}
	}
	lines := []decompose.Edge{line(leftLow, rightLow), line(first, first), line(last, last), line(leftHigh, rightHigh)}
	for i := range 3 {
		t.Floor = lines[i]
		t.Ceiling = lines[i+1]
		if s, _, ok := t.shot(mode); ok && s.Outline == nil {
			p.Shots = tile(p.Shots, s.Box, p.rectLimit())
		} else if ok {
			p.Shots = append(p.Shots, s)
		}
	}
	return true
}
