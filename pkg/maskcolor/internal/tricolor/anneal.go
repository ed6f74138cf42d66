package tricolor

import (
	"math/rand/v2"
	"slices"
)

const (
	annealRounds = 400 // visits to each vertex on e-beam
	annealVisits = 2e7 // or more rounds for a small graph, up to this many visits
)

// anneal moves vertices from e-beam onto a mask, and the neighbours there to
// e-beam. It leaves the best colouring met, and stops early at the bound.
func anneal(g *Graph, best []Mask, bound int) {
	masks := slices.Clone(best)
	clashes := make([][4]int32, g.Len())
	var waiting []int32
	for v := range int32(g.Len()) {
		for m, n := range g.clashes(v, masks) {
			clashes[v][m] = int32(n)
		}
		if masks[v] == EBeam {
			waiting = append(waiting, v)
		}
	}
	set := func(v int32, m Mask) {
		old := masks[v]
		masks[v] = m
		for _, u := range g.Neighbours(v) {
			clashes[u][old]--
			clashes[u][m]++
		}
	}
	random := rand.New(rand.NewPCG(3, 4))
	fewest := len(waiting)
	rounds := max(annealRounds, min(annealVisits/(fewest+1), 10*annealRounds))
	for round := 0; round < rounds && fewest > bound; round++ {
		// The odds of a move that adds one to e-beam fall from 1/64 to nearly 0.
		left := uint64(rounds-round) << 16 / uint64(rounds)
		odds := uint32(left * left >> 6)
		for visits := len(waiting); visits > 0 && len(waiting) > 0; visits-- {
			i := random.IntN(len(waiting))
			m := A + Mask(random.IntN(3))
			v := waiting[i]
			if n := clashes[v][m]; n > 2 || n == 2 && random.Uint32() >= odds {
				continue
			}
			waiting[i] = waiting[len(waiting)-1]
			waiting = waiting[:len(waiting)-1]
			for _, u := range g.Neighbours(v) {
				if masks[u] == m {
					set(u, EBeam)
					waiting = append(waiting, u)
				}
			}
			set(v, m)
		}
		if len(waiting) < fewest {
			fewest = len(waiting)
			copy(best, masks)
		}
	}
}

// balance evens out the number of vertices on the three masks. Exchanging two
// masks throughout a connected set of vertices on those two makes no conflict.
// It stops when no such exchange brings two masks closer.
func balance(g *Graph, masks []Mask) {
	open := make([]bool, g.Len())
	var chain []int32
	for m, settled := A, 0; settled < 3; m = m%3 + 1 {
		other := m%3 + 1
		sign := [4]int{}
		sign[m], sign[other] = 1, -1
		excess := 0
		for v, mask := range masks {
			open[v] = sign[mask] != 0
			excess += sign[mask]
		}
		settled++
		for v := int32(0); int(v) < g.Len() && excess*excess > 1; v++ {
			if !open[v] {
				continue
			}
			chain = g.collect(chain[:0], v, open)
			after := excess
			for _, u := range chain {
				after -= 2 * sign[masks[u]]
			}
			if after*after < excess*excess {
				for _, u := range chain {
					masks[u] = m + other - masks[u]
				}
				excess, settled = after, 0
			}
		}
	}
}
