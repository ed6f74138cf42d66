package greedy

import (
	"cmp"
	"slices"

	"github.com/oasispipe/oasispipe/internal/container"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A score is a ratio: new points for so many integers.
type score struct{ points, integers int64 }

func (s score) beats(t score) bool { return s.points*t.integers > t.points*s.integers }

const leastLatticeIntegers = RecordIntegers + 4

// A candidate is a lattice at some origin.
type candidate struct {
	score
	rep layout.Repetition
}

// A step leads from an origin to a later point, and on for run points in all.
type step struct {
	by  geom.Point
	run int64
}

// searchExhaustive is ESBG.
func (b *block) searchExhaustive() {
	for origin := range b.points {
		if c, ok := b.best(origin); ok {
			b.take(origin, c)
		}
	}
}

// searchRegular is RSBG. Scores only fall as points are taken, so an origin is
// searched only when its old score or its first bound leads the queue.
func (b *block) searchRegular() {
	origins := container.Heap[queued]{Less: queued.leads}
	for origin, run := range b.longestRuns() {
		if run > 2 {
			bound := score{min(run*run, int64(len(b.points)-origin)), leastLatticeIntegers}
			if line := (score{run, lineIntegers(geom.Point{})}); line.beats(bound) {
				bound = line
			}
			origins.Push(queued{bound, origin})
		}
	}
	for origins.Len() > 0 {
		origin := origins.Least().origin
		c, ok := b.best(origin)
		if ok {
			origins.Replace(queued{c.score, origin})
			if origins.Least().origin != origin {
				continue
			}
			b.take(origin, c)
		}
		origins.Pop()
	}
}

// longestRuns returns for each point the most evenly spaced points in a line
// that start there, or 0 if no three do. Moving points keeps their scan order,
// so two cursors find all triples with one first point in a single pass.
func (b *block) longestRuns() []int64 {
	longest := make([]int64, len(b.points))
	for i, p := range b.points {
		for j, k := i+1, i+2; k < len(b.points); {
			by := b.points[j].Sub(p)
			switch third, q := b.points[j].Add(by), b.points[k]; {
			case q == third:
				// Look at the far end first: most runs are not the longest.
				if far, ok := by.MulChecked(longest[i]); ok && b.find(p.Add(far)) >= 0 {
					longest[i] = max(longest[i], b.run(p, by, blockPoints))
				}
				j, k = j+1, k+1
			case q.Y < third.Y || q.Y == third.Y && q.X < third.X:
				k++
			default:
				j++
			}
		}
	}
	return longest
}

// best returns the lattice of the highest ratio among those whose first point
// in scan order is origin, and whether that is above the threshold.
func (b *block) best(origin int) (candidate, bool) {
	best := candidate{score: score{0, 1}}
	if b.taken[origin] {
		return best, false
	}
	p := b.points[origin]
	steps := b.stepsFrom(origin)
	for _, s := range steps {
		b.offer(&best, p, layout.Repetition{N: s.run, M: 1, A: s.by}, lineIntegers(s.by))
	}
	for i, first := range steps {
		for _, second := range steps[i+1:] {
			if !b.improves(score{min(first.run*second.run, b.fresh), leastLatticeIntegers}, best.score) {
				break
			}
			// Each row may be shorter than the one before, and each gives a lattice.
			row, width := p, first.run
			for m := int64(2); m <= second.run; m++ {
				row = row.Add(second.by)
				width = 1 + b.run(row.Add(first.by), first.by, width-1)
				if width < 2 {
					break
				}
				b.offer(&best, p, layout.Repetition{N: width, M: m, A: first.by, B: second.by}, latticeIntegers(first.by, second.by))
			}
		}
	}
	return best, best.points > 0
}

// stepsFrom returns the steps to all later fresh points, the longest run first.
func (b *block) stepsFrom(origin int) []step {
	p := b.points[origin]
	skewed := b.types.Has(reptype.Lattice) || b.types.Has(reptype.Line)
	steps := b.steps[:0]
	long := 0
	for i := origin + 1; i < len(b.points); i++ {
		if by := b.points[i].Sub(p); !b.taken[i] && (skewed || by.X == 0 || by.Y == 0) {
			s := step{by, 2 + b.run(b.points[i].Add(by), by, blockPoints)}
			steps = append(steps, s)
			if s.run > 2 {
				steps[long], steps[len(steps)-1] = s, steps[long]
				long++
			}
		}
	}
	// Among equal runs, steps along an axis come first and so win ties.
	slices.SortFunc(steps[:long], func(s, t step) int {
		if s.run != t.run {
			return cmp.Compare(t.run, s.run)
		}
		return cmp.Or(cmp.Compare(slant(s.by), slant(t.by)), s.by.Compare(t.by))
	})
	b.steps = steps
	return steps
}

func slant(p geom.Point) int64 { return min(intmath.Abs(p.X), p.Y) }

func (b *block) improves(s, best score) bool {
	return s.beats(best) && float64(RecordIntegers*s.points) > b.threshold*float64(s.integers)
}

// offer makes a lattice at p the best, if it is better and allowed.
func (b *block) offer(best *candidate, p geom.Point, rep layout.Repetition, integers int64) {
	s := score{rep.N * rep.M, integers}
	// Parallel steps could reach one point twice.
	if !b.improves(s, best.score) || rep.M > 1 && geom.Turn(rep.A, rep.B) == 0 || !b.types.States(&rep) {
		return
	}
	if b.overlap {
		for offset := range rep.All() {
			if b.taken[b.find(p.Add(offset))] {
				s.points--
			}
		}
	}
	if b.improves(s, best.score) {
		*best = candidate{s, rep}
	}
}

// A queued origin has a score that none of its lattices beats.
type queued struct {
	score
	origin int
}

// leads puts the best score first, and then the first origin.
func (q queued) leads(r queued) bool {
	return q.beats(r.score) || !r.beats(q.score) && q.origin < r.origin
}
