package price

import (
	"encoding/binary"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/oasis/deflate"
	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/internal/oasis/spec"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A long list is priced by sampleCount stretches of so many steps each.
const (
	sampleCount = 4
	fineSteps   = 6000
	roughSteps  = 750
)

// A Sheet prices the records of one shape by spelling them out, and estimating
// how they deflate. The zero value is empty.
type Sheet struct {
	// Rough takes shorter samples of long lists.
	Rough bool

	code    []byte
	sampled int // the bits of the steps that are not in code
	records int
	at      geom.Point
	lattice [2]geom.Point
	counts  [2]int64
}

// Reset empties the sheet and keeps its buffer.
func (s *Sheet) Reset() { *s = Sheet{Rough: s.Rough, code: s.code[:0]} }

// Records returns the number of records on the sheet.
func (s *Sheet) Records() int { return s.records }

// Bits returns the price of the sheet, without that of Shape.
func (s *Sheet) Bits() int {
	if s.records == 0 {
		return 0
	}
	// A few bytes share the codes of their neighbours, which saves an eighth.
	const fewBytes = 32
	bits := 7 * len(s.code)
	if len(s.code) > fewBytes {
		bits = min(bits, deflate.Estimate(s.code))
	}
	return Record + s.sampled + bits
}

// Add adds a record.
func (s *Sheet) Add(at geom.Point, r *layout.Repetition) {
	switch {
	case r == nil:
		s.start(at, 0)
	case r.Offsets != nil:
		s.list(at, r.Offsets)
	default:
		s.start(at, 4)
		s.addLattice(r)
	}
}

// AddList adds a record that lists one or more positions.
func (s *Sheet) AddList(points []geom.Point) {
	if len(points) == 1 {
		s.start(points[0], 0)
		return
	}
	s.list(points[0], points)
}

// start spells a record up to its repetition. Record stands for the first.
func (s *Sheet) start(at geom.Point, info byte) {
	step := at.Sub(s.at)
	s.at = at
	s.records++
	if s.records == 1 {
		return
	}
	head := len(s.code)
	s.code = append(s.code, 20, info)
	for i, v := range [2]int64{step.X, step.Y} {
		if v != 0 {
			s.code[head+1] |= 16 >> i
			s.code = spec.AppendSint(s.code, v)
		}
	}
}

func (s *Sheet) addLattice(r *layout.Repetition) {
	steps, counts := [2]geom.Point{r.A, r.B}, [2]int64{r.N, r.M}
	if steps == s.lattice && counts == s.counts {
		s.code = append(s.code, byte(reptype.Reuse))
		return
	}
	s.lattice, s.counts = steps, counts
	kind := reptype.Of(r)
	s.code = append(s.code, byte(kind))
	for _, n := range counts {
		if n > 1 {
			s.put(uint64(n - 2))
		}
	}
	for i, step := range steps {
		if counts[i] > 1 {
			s.step(step, kind <= reptype.Column)
		}
	}
}

func (s *Sheet) list(at geom.Point, points []geom.Point) {
	s.start(at, 4)
	s.counts = [2]int64{}
	grid := GridOf(points)
	straight := !slices.ContainsFunc(points, func(p geom.Point) bool { return p.X != points[0].X }) ||
		!slices.ContainsFunc(points, func(p geom.Point) bool { return p.Y != points[0].Y })
	s.code = append(s.code, byte(reptype.ListOnGrid))
	s.put(uint64(len(points) - 2))
	if grid.Pitch > 1 {
		s.put(uint64(grid.Pitch))
	}
	sampleSteps := fineSteps
	if s.Rough {
		sampleSteps = roughSteps
	}
	if len(points) <= 2*sampleCount*sampleSteps {
		s.steps(points, grid, straight)
		return
	}
	for i := range sampleCount {
		from := (2*i+1)*len(points)/(2*sampleCount) - sampleSteps/2
		keep := len(s.code)
		s.steps(points[from:from+sampleSteps], grid, straight)
		s.sampled += deflate.Estimate(s.code[keep:]) * (len(points) / sampleCount) / sampleSteps
		s.code = s.code[:keep]
	}
}

func (s *Sheet) steps(points []geom.Point, grid Grid, straight bool) {
	s.code = slices.Grow(s.code, 4*len(points))
	for i, p := range points[1:] {
		s.step(grid.Divide(p.Sub(points[i])), straight)
	}
}

// step spells a space if straight is set, and otherwise a g-delta.
func (s *Sheet) step(d geom.Point, straight bool) {
	if straight {
		s.put(intmath.Magnitude(d.X) | intmath.Magnitude(d.Y))
	} else {
		s.code = spec.AppendGDelta(s.code, d)
	}
}

func (s *Sheet) put(v uint64) { s.code = binary.AppendUvarint(s.code, v) }
