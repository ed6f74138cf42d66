package encode

import (
	"encoding/binary"
	"slices"

	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/internal/oasis/spec"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A typeSet spells repetitions in the types that it allows.
type typeSet struct {
	reptype.Set
	// placed keeps a list from becoming a slanted line. KLayout would turn that
	// into a skewed AREF, which other tools misread.
	placed bool
}

// A spelling is a repetition as a record states it.
type spelling struct {
	code  []byte     // nil for a single copy
	shift geom.Point // from the repetition's first copy to the record's position
}

// keep replaces s by a shorter spelling, if its type is allowed.
func (s *spelling) keep(t typeSet, code []byte, shift geom.Point) {
	if t.Has(reptype.Type(code[0])) && (s.code == nil || len(code) < len(s.code)) {
		*s = spelling{code, shift}
	}
}

// A part is some copies of a repetition: a record at each offset of outer.
type part struct {
	spelling
	outer *layout.Repetition
	// rep stands for the code in the piece that had it last.
	piece *piece
	rep   *repetition
}

// single is the one part of no repetition. Having no code, it never changes.
var single = []part{{}}

// parts states r in the allowed types. It takes several records where no type
// fits, and for zero steps, whose copies KLayout would drop.
func (t typeSet) parts(r *layout.Repetition) []part {
	switch {
	case r == nil:
		return single
	case r.Offsets == nil:
		return []part{t.latticePart(r)}
	}
	var parts []part
	for _, offsets := range distinctRuns(r.Offsets) {
		p := part{spelling: t.list(offsets)}
		if p.code == nil {
			p.outer = &layout.Repetition{Offsets: offsets}
		} else {
			p.shift = p.shift.Add(offsets[0])
		}
		parts = append(parts, p)
	}
	return parts
}

// maxListed is the most copies of a lattice that are turned into a list.
const maxListed = 1 << 16

func (t typeSet) latticePart(r *layout.Repetition) part {
	n, a, m, b := r.N, r.A, r.M, r.B
	if a == (geom.Point{}) || n < m && b != (geom.Point{}) {
		n, m = m, n
		a, b = b, a
	}
	if a == (geom.Point{}) || n == 1 {
		return part{outer: r}
	}
	if m > 1 && b != (geom.Point{}) && narrow(a, n) && narrow(b, m) {
		if s := t.lattice(n, a, m, b); s.code != nil {
			return part{spelling: s}
		}
	}
	for range 2 {
		if s := t.line(n, a); s.code != nil {
			return part{spelling: s, outer: &layout.Repetition{N: m, A: b, M: 1}}
		}
		if m > 1 && b != (geom.Point{}) {
			n, m = m, n
			a, b = b, a
		}
	}
	return part{outer: r}
}

// narrow is false for the few steps that KLayout cannot read although it can
// hold the copies, which are then worth their own records.
func narrow(step geom.Point, n int64) bool { return n > 2 || fits32(step) }

// forward turns a line round if it runs down, or left along the x axis.
func forward(n int64, d geom.Point) (step, shift geom.Point) {
	if d.Compare(geom.Point{}) < 0 {
		return d.Mul(-1), d.Mul(n - 1)
	}
	return d, geom.Point{}
}

func (t typeSet) lattice(n int64, a geom.Point, m int64, b geom.Point) (s spelling) {
	a, shiftA := forward(n, a)
	b, shiftB := forward(m, b)
	if b.Compare(a) < 0 {
		n, m = m, n
		a, b = b, a
	}
	head := func(kind reptype.Type) []byte {
		return appendUint(appendUint([]byte{byte(kind)}, uint64(n-2)), uint64(m-2))
	}
	if a.Y == 0 && b.X == 0 {
		s.keep(t, appendUint(appendUint(head(reptype.Matrix), uint64(a.X)), uint64(b.Y)), shiftA.Add(shiftB))
	}
	s.keep(t, spec.AppendGDelta(spec.AppendGDelta(head(reptype.Lattice), a), b), shiftA.Add(shiftB))
	return s
}

func (t typeSet) line(n int64, d geom.Point) (s spelling) {
	if !narrow(d, n) {
		return s
	}
	d, shift := forward(n, d)
	head := func(kind reptype.Type) []byte { return appendUint(append(make([]byte, 0, 8), byte(kind)), uint64(n-2)) }
	if d.Y == 0 {
		s.keep(t, appendUint(head(reptype.Row), uint64(d.X)), shift)
	} else if d.X == 0 {
		s.keep(t, appendUint(head(reptype.Column), uint64(d.Y)), shift)
	}
	if s.code == nil {
		s.keep(t, spec.AppendGDelta(head(reptype.Line), d), shift)
	}
	if s.code == nil && n <= maxListed {
		line := layout.Repetition{N: n, A: d, M: 1}
		s = t.uneven(slices.Collect(line.All()))
		s.shift = shift
	}
	return s
}

// distinctRuns deals offsets out to lists without zero steps, keeping their order.
func distinctRuns(offsets []geom.Point) [][]geom.Point {
	clean := true
	for i := 1; i < len(offsets) && clean; i++ {
		clean = offsets[i] != offsets[i-1]
	}
	if clean {
		return wideCuts(nil, offsets)
	}
	var lists, runs [][]geom.Point
	seen := map[geom.Point]int{}
	for _, p := range offsets {
		k := seen[p]
		seen[p]++
		if k == len(lists) {
			lists = append(lists, nil)
		}
		lists[k] = append(lists[k], p)
	}
	for _, list := range lists {
		runs = wideCuts(runs, list)
	}
	return runs
}

// maxList keeps a list well within what our reader takes by default.
const maxList = 1 << 22

// wideCuts appends offsets to runs, cut wherever a step exceeds 32 bits.
func wideCuts(runs [][]geom.Point, offsets []geom.Point) [][]geom.Point {
	start := 0
	for i := 1; i < len(offsets); i++ {
		if i-start == maxList || !fits32(offsets[i].Sub(offsets[i-1])) {
			runs = append(runs, offsets[start:i])
			start = i
		}
	}
	return append(runs, offsets[start:])
}

// list spells offsets relative to the first, or returns no code if it cannot.
func (t typeSet) list(offsets []geom.Point) spelling {
	if len(offsets) < 2 {
		return spelling{}
	}
	step := offsets[1].Sub(offsets[0])
	even := true
	for i := 2; i < len(offsets) && even; i++ {
		even = offsets[i].Sub(offsets[i-1]) == step
	}
	if even && (!t.placed || step.X == 0 || step.Y == 0) {
		if s := t.line(int64(len(offsets)), step); s.code != nil {
			return s
		}
	}
	return t.uneven(offsets)
}

func (t typeSet) uneven(offsets []geom.Point) (s spelling) {
	east := true
	north := true
	grid := reptype.Grid(offsets)
	for i, p := range offsets[1:] {
		d := p.Sub(offsets[i])
		east, north = east && d.Y == 0 && d.X > 0, north && d.X == 0 && d.Y > 0
	}
	for _, kind := range [...]reptype.Type{reptype.UnevenRow, reptype.UnevenColumn, reptype.List} {
		if kind == reptype.UnevenRow && !east || kind == reptype.UnevenColumn && !north || s.code != nil {
			continue
		}
		// Past a few steps a grid always pays: smaller numbers deflate better.
		if t.Has(kind+1) && (grid > 1 || !t.Has(kind)) {
			s.keep(t, listCode(kind+1, grid, offsets), geom.Point{})
		}
		if t.Has(kind) && (s.code == nil || len(offsets) < 4) {
			s.keep(t, listCode(kind, 1, offsets), geom.Point{})
		}
	}
	return s
}

func listCode(kind reptype.Type, grid int64, offsets []geom.Point) []byte {
	b := appendUint(append(make([]byte, 0, 8+3*len(offsets)), byte(kind)), uint64(len(offsets)-2))
	if kind&1 != 0 {
		b = appendUint(b, uint64(grid))
	}
	for i, p := range offsets[1:] {
		d := p.Sub(offsets[i])
		if grid > 1 {
			d = geom.Pt(d.X/grid, d.Y/grid)
		}
		if kind < reptype.List {
			b = appendUint(b, uint64(d.X+d.Y))
		} else {
			b = spec.AppendGDelta(b, d)
		}
	}
	return b
}

// texture is a key that brings together lists whose bytes are alike: the type,
// the grid, then the bytes per step.
func texture(code string) int64 {
	head := []byte(code[1:min(len(code), 21)])
	count, n := binary.Uvarint(head)
	var grid uint64
	if code[0]&1 != 0 {
		grid, _ = binary.Uvarint(head[n:])
	}
	return int64(code[0])<<48 | int64(min(grid, 1<<31))<<16 | int64(min(uint64(len(code))<<8/(count+1), 1<<15))
}
