package decompose

import (
	"slices"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A strand is a monotone piece that the scan line has not left yet.
type strand struct {
	bottom, top []geom.Point // the first vertex is in bottom alone
	lastOnTop   bool
}

func newStrand(p geom.Point) *strand { return &strand{bottom: []geom.Point{p}} }

func (s *strand) addTop(p geom.Point) *strand {
	s.top = append(s.top, p)
	s.lastOnTop = true
	return s
}

func (s *strand) addBottom(p geom.Point) *strand {
	s.bottom = append(s.bottom, p)
	s.lastOnTop = false
	return s
}

func (s *strand) outline() []geom.Point {
	slices.Reverse(s.top)
	return append(s.bottom, s.top...)
}

// A stretch is what lies between a floor and its ceiling: one strand, or two
// that met in a vertex and wait for the next, to which the cut between them goes.
type stretch struct{ lower, upper *strand }

// fork parts a stretch at a vertex inside it.
func (s stretch) fork(p geom.Point) (lower, upper *strand) {
	switch one := s.lower; {
	case s.upper != nil:
	case one.lastOnTop:
		s.upper = newStrand(one.top[len(one.top)-1])
	default:
		s = stretch{newStrand(one.bottom[len(one.bottom)-1]), one}
	}
	return s.lower.addTop(p), s.upper.addBottom(p)
}

// Monotone cuts the region between its own vertices into pieces that every
// vertical line meets in one stretch. Their outlines run counter-clockwise.
func (r Region) Monotone() (pieces [][]geom.Point, sound bool) {
	pieces, sound = r.strands()
	if !sound || len(pieces) < 2 {
		return pieces, sound
	}
	// The scan takes vertical edges to lean, and so cuts at some steps for nothing.
	chains := NewChains(len(pieces))
	owners := map[Edge]int{}
	for i, outline := range pieces {
		chains.Start(i, geom.Bounds(outline))
		for k, p := range outline {
			owners[Edge{p, outline[(k+1)%len(outline)]}] = i
		}
	}
	for i, outline := range pieces {
		for k, p := range outline {
			q := outline[(k+1)%len(outline)]
			if j, shared := owners[Edge{q, p}]; shared && j < i {
				chains.Join(i, j, min(p.X, q.X), max(p.X, q.X))
			}
		}
	}
	var joined [][]geom.Point
	for _, members := range chains.List() {
		// Start on an edge of the union, and follow the edges that it keeps.
		next := map[geom.Point]geom.Point{}
		start := geom.Point{}
		for _, i := range members {
			for k, p := range pieces[i] {
				q := pieces[i][(k+1)%len(pieces[i])]
				if j, shared := owners[Edge{q, p}]; !shared || chains.find(j) != chains.find(i) {
					next[p], start = q, p
				}
			}
		}
		outline := make([]geom.Point, len(next))
		for k := range outline {
			outline[k] = start
			start = next[start]
		}
		joined = append(joined, outline)
	}
	return joined, true
}

// strands cuts the region into pieces that are monotone in the order of the scan.
func (r Region) strands() (pieces [][]geom.Point, sound bool) {
	above := make([]stretch, len(r)) // by floor
	sound = newScan(r).run(func(s *stop) {
		finish := func(strands ...*strand) {
			for _, done := range strands {
				if done != nil {
					pieces = append(pieces, done.addBottom(s.at).outline())
				}
			}
		}
		var lower, upper *strand // those that go on below and above the vertex
		for i := 0; i < len(s.before); i += 2 {
			was := above[s.before[i]]
			switch under, over := s.under && i == 0, s.over && i+2 == len(s.before); {
			case under && over:
				lower, upper = was.fork(s.at)
			case under:
				finish(was.upper)
				lower = was.lower.addTop(s.at)
			case over && was.upper != nil:
				finish(was.lower)
				upper = was.upper.addBottom(s.at)
			case over:
				upper = was.lower.addBottom(s.at)
			default:
				finish(was.lower, was.upper)
			}
		}
		for i := 0; i < len(s.after); i += 2 {
			switch under, over := s.under && i == 0, s.over && i+2 == len(s.after); {
			case under && over:
				above[s.after[i]] = stretch{lower, upper}
			case under:
				above[s.after[i]] = stretch{lower: lower}
			case over:
				above[s.after[i]] = stretch{lower: upper}
			default:
				above[s.after[i]] = stretch{lower: newStrand(s.at)}
			}
		}
	})
	return pieces, sound
}
