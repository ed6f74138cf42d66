package partition

import (
	"slices"

	"github.com/oasispipe/oasispipe/internal/polygon/decompose"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

const (
	// A figure that needs several windows is covered with them until patience
	// rounds in a row gain nothing, and at most mostRounds times.
	patience, mostRounds = 2, 8
	// stepsPerBox is the length of the walk in a window, for each rectangle.
	stepsPerBox = 30
)

// A Partition is rectangles, some of them paired into Ls.
type Partition struct {
	Boxes []geom.Box
	Mate  []int32 // of each, or -1
}

// Singles returns the partition into the rectangles without pairs.
func Singles(boxes []geom.Box) Partition {
	return Partition{boxes, slices.Repeat([]int32{-1}, len(boxes))}
}

// Start returns the partition into the fewest rectangles from which to improve a
// figure. Where plain rows or columns are as few, one of them may be far better
// by the goal: the search would take long to turn a whole disc of slivers.
func Start(f Figure, g Goal) []geom.Box {
	best := Minimum(f)
	if g.Sliver == 0 || len(best) <= windowBoxes {
		return best
	}
	rows := f.Oriented(decompose.Transpose, geom.Point{}).slabs(nil)
	for i := range rows {
		rows[i] = flip(rows[i])
	}
	g.MaxShot = 0 // Slivers are settled first.
	for _, boxes := range [][]geom.Box{rows, f.slabs(nil)} {
		if len(boxes) == len(best) && g.compare(Singles(boxes).cost(&g), Singles(best).cost(&g)) < 0 {
			best = boxes
		}
	}
	return best
}

// Improve returns a partition of the same area that is no worse by the goal,
// given one into the fewest rectangles. The search is random, with a fixed seed.
func Improve(boxes []geom.Box, g Goal) Partition {
	if g.MaxShot > 0 {
		// Saving a tile must not cost a sliver. So slivers are settled first,
		// and without a width for them the rectangles stay as they are.
		uncut := g
		uncut.MaxShot, uncut.LShapes = 0, false
		boxes = Improve(boxes, uncut).Boxes
		if g.Sliver == 0 && !g.LShapes {
			return Singles(boxes)
		}
	}
	p := Singles(boxes)
	if len(boxes) < 2 || g.Sliver == 0 && !g.LShapes && g.Critical == nil {
		return p
	}
	s := search{Goal: &g}
	p.Pair(g)
	if len(boxes) <= windowBoxes {
		s.fewest = len(boxes)
		return s.round(p)
	}
	for round, idle := 0, 0; round < mostRounds && idle < patience; round++ {
		s.gained = false
		p = s.round(p)
		p.Pair(g)
		idle++
		if s.gained {
			idle = 0
		}
	}
	return p
}

// Pair makes the pairs a maximum matching, if the goal has L-shapes and that is
// no worse by it.
func (p Partition) Pair(g Goal) {
	if !g.LShapes {
		return
	}
	more := Partition{p.Boxes, slices.Clone(p.Mate)}
	maximise(neighbours(p.Boxes, g.canPair), more.Mate)
	if g.compare(more.cost(&g), p.cost(&g)) <= 0 {
		copy(p.Mate, more.Mate)
	}
}

// cost leaves out the split features.
func (p Partition) cost(g *Goal) (c cost) {
	for i, j := range p.Mate {
		if j < 0 {
			c = c.plus(g.single(p.Boxes[i]))
		} else if int(j) > i {
			c = c.plus(g.pair(p.Boxes[i], p.Boxes[j]))
		}
	}
	return c
}

// flawed reports whether the shot of rectangle i is worth a search around it.
func (s *search) flawed(p Partition, i int32) bool {
	a, b := p.Boxes[i], p.Boxes[i]
	c := s.single(a)
	if j := p.Mate[i]; j >= 0 {
		b = p.Boxes[j]
		c = s.pair(a, b)
	}
	flawed := c.shots > 1 || c.slivers > 0 || s.LShapes && a == b
	s.Critical.Visit(a, func(f Feature) { flawed = flawed || f.SplitBy(a, b) })
	return flawed
}

// round searches windows that grow from flawed shots, taken in random order,
// and that share no rectangle.
func (s *search) round(p Partition) Partition {
	var seeds []int32
	for i := range int32(len(p.Boxes)) {
		if s.flawed(p, i) {
			seeds = append(seeds, i)
			j := s.random.Uint64() % uint64(len(seeds))
			seeds[j], seeds[len(seeds)-1] = i, seeds[j]
		}
	}
	if len(seeds) == 0 {
		return p
	}
	near := neighbours(p.Boxes, func(_, _ geom.Box) bool { return true })
	taken := make([]bool, len(p.Boxes))
	var out Partition
	for _, seed := range seeds {
		if !taken[seed] {
			w := s.open(p, s.grow(p, near, taken, seed))
			s.anneal(&w, stepsPerBox*(w.n-1))
			out.append(&w)
		}
	}
	for i := range int32(len(p.Boxes)) {
		if j := p.Mate[i]; !taken[i] && j < 0 {
			out.append(&window{n: 1, boxes: [windowRoom]geom.Box{p.Boxes[i]}, mate: [windowRoom]int8{-1}})
		} else if !taken[i] && j > i {
			out.append(&window{n: 2, boxes: [windowRoom]geom.Box{p.Boxes[i], p.Boxes[j]}, mate: [windowRoom]int8{1, 0}})
		}
	}
	return out
}

// grow takes the shots around a seed, breadth first. Beside a long rail it
// takes those nearest to where it came from.
func (s *search) grow(p Partition, near [][]int32, taken []bool, seed int32) (members []int32) {
	var from []int32
	take := func(i, by int32) {
		for _, j := range [2]int32{i, p.Mate[i]} {
			if j >= 0 {
				taken[j] = true
				members = append(members, j)
				from = append(from, by)
			}
			by = i
		}
	}
	take(seed, -1)
	for k := 0; k < len(members); k++ {
		list := near[members[k]]
		start := slices.Index(list, from[k])
		if start < 0 && len(list) > 0 {
			start = int(s.random.Uint64() % uint64(len(list)))
		}
		for n := 0; n < len(list) && len(members) < windowBoxes; n++ {
			if i := list[(start+n)%len(list)]; !taken[i] {
				take(i, members[k])
			}
		}
	}
	return members
}

// open returns the window of some rectangles, with its cost.
func (s *search) open(p Partition, members []int32) window {
	w := window{n: len(members)}
	s.features = s.features[:0]
	for k, i := range members {
		w.boxes[k] = p.Boxes[i]
		w.mate[k] = int8(slices.Index(members, p.Mate[i]))
		s.Critical.Visit(p.Boxes[i], func(f Feature) {
			// A window tracks its features in the bits of one word.
			if len(s.features) < 64 && !slices.Contains(s.features, f) {
				s.features = append(s.features, f)
			}
		})
	}
	s.add(&w)
	return w
}

func (p *Partition) append(w *window) {
	first := int32(len(p.Boxes))
	p.Boxes = append(p.Boxes, w.boxes[:w.n]...)
	for _, j := range w.mate[:w.n] {
		if j < 0 {
			p.Mate = append(p.Mate, -1)
		} else {
			p.Mate = append(p.Mate, first+int32(j))
		}
	}
}
