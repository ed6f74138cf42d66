package shot

import (
	"cmp"
	"math/rand/v2"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/polygon/decompose"
	"github.com/oasispipe/oasispipe/pkg/fracture/internal/partition"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

const (
	// patience is how many rounds without a gain end the search for trapezoids,
	// and mostRounds how many it makes at most.
	patience, mostRounds = 6, 24
	mostNeighbours       = 7
)

// A cost orders sets of trapezoids and rectangles.
type cost struct{ shots, slivers, cutLength int64 }

func (c cost) compare(d cost) int {
	return cmp.Or(cmp.Compare(c.shots, d.shots), cmp.Compare(c.slivers, d.slivers))
}

func (c cost) less(d cost) bool {
	return cmp.Or(c.compare(d), cmp.Compare(c.cutLength, d.cutLength)) < 0
}

func (p *planner) cost(shots []Shot) (c cost) {
	for _, s := range shots {
		size := s.Box.Size()
		c.shots = intmath.Add(c.shots, intmath.Mul(partition.Parts(size.X, p.MaxShot), partition.Parts(size.Y, p.MaxShot)))
		c.cutLength = intmath.Add(c.cutLength, size.X+size.Y)
		if min(size.X, size.Y) < p.Sliver {
			c.shots = intmath.Add(c.shots, p.ShotsPerSliver)
			c.slivers++
		}
	}
	return c
}

func (p *planner) draftCost(d draft) cost {
	shots := d.exact[:len(d.exact):len(d.exact)]
	for _, t := range d.odd {
		s, _, _ := t.shot(nearest)
		shots = append(shots, s)
	}
	return p.cost(shots)
}

// refine mixes the two directions of cutting. It joins a few neighbouring shots
// at random, cuts their union afresh both ways, and keeps the best of the three.
func (p *planner) refine(shots []Shot) []Shot {
	random := rand.NewPCG(0, 0)
	best := shots
	for round, idle := 0, 0; round < mostRounds && idle < patience && len(shots) > 2; round++ {
		near := make([][]int32, len(shots))
		contacts(shots, func(a, b int32, _ geom.Box) {
			near[a] = append(near[a], b)
			near[b] = append(near[b], a)
		})
		taken := make([]bool, len(shots))
		var next []Shot
		start := int(random.Uint64() % uint64(len(shots)))
		for k := range shots {
			if seed := (start + k) % len(shots); !taken[seed] && shots[seed].Outline != nil {
				var window []Shot
				for _, i := range cluster(near, taken, int32(seed), random) {
					window = append(window, shots[i])
				}
				next = append(next, p.recut(window)...)
			}
		}
		for i, s := range shots {
			if !taken[i] {
				next = append(next, s)
			}
		}
		shots = next
		idle++
		if p.cost(shots).compare(p.cost(best)) < 0 {
			idle = 0
		}
		if p.cost(shots).less(p.cost(best)) {
			best = shots
		}
	}
	return best
}

// cluster takes a random number of connected shots that are not yet taken.
func cluster(near [][]int32, taken []bool, seed int32, random *rand.PCG) []int32 {
	members := []int32{seed}
	size := 2 + int(random.Uint64()%mostNeighbours)
	taken[seed] = true
	for try := 0; try < 6*size && len(members) < size; try++ {
		if list := near[members[random.Uint64()%uint64(len(members))]]; len(list) > 0 {
			if i := list[random.Uint64()%uint64(len(list))]; !taken[i] {
				taken[i] = true
				members = append(members, i)
			}
		}
	}
	return members
}

func (p *planner) recut(shots []Shot) []Shot {
	if len(shots) < 2 {
		return shots
	}
	outlines := make([][]geom.Point, len(shots))
	for i, s := range shots {
		outlines[i] = s.Points()
	}
	r := decompose.New(outlines...)
	for _, orient := range [2]geom.Orient{0, decompose.Transpose} {
		if fresh := newDraft(r, orient).exact; p.cost(fresh).less(p.cost(shots)) {
			shots = fresh
		}
	}
	return shots
}
