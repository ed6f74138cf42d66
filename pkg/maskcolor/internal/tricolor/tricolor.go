// Package tricolor gives each vertex of a conflict graph one of three masks,
// or e-beam, with as few on e-beam as it can: the largest induced
// three-colourable subgraph, which is NP-hard to find.
//
// Vertices with fewer than three neighbours never need e-beam and are set
// aside. Each connected part of the rest is solved by a shortest path through
// the colourings of its cut lines, or, where lines cut too many vertices, by
// the same recurrence over a tree of cuts. Both take time linear in the part
// and exponential in the cut. A part beyond the budget is solved without some
// of its edges, which gives a lower bound, and finished by local search.
package tricolor

import (
	"cmp"
	"slices"
)

// Mask is where a vertex is written.
type Mask uint8

// The masks. Neighbours may share only EBeam.
const (
	EBeam Mask = iota
	A
	B
	C
)

// String is the mask's letter.
func (m Mask) String() string { return "EABC"[m : m+1] }

// The budget of states on one cut.
const (
	DefaultStates = 1 << 20
	MaxStates     = 1 << 26
)

// The other budgets, as multiples of the states on one cut. A step is one
// entry of a table, and a byte of memory until its part is done.
const (
	stepsPerPart  = 256
	stepsPerGraph = 4096
)

// narrowCut is the widest cut line for which no better order is looked for.
const narrowCut = 7

// Result is a colouring without conflicts.
type Result struct {
	Masks       []Mask
	Counts      [4]int // vertices by Mask
	LowerBound  int    // no colouring has fewer on e-beam
	Parts       int    // left by the reduction
	ProvenParts int
}

// Bytes returns the memory that it takes to build and reduce a graph.
func Bytes(vertices, edges int) int64 { return 56*int64(vertices) + 24*int64(edges) }

// The memory that solving a part takes besides its steps.
const (
	bytesPerState      = 160
	lineBytesPerVertex = 40
	planBytesPerVertex = 220
	planBytesPerEdge   = 32
)

// Solve colours the graph. It is quickest if the vertices are numbered from left
// to right. states is the most colourings kept for one cut; 0 is DefaultStates.
// The budgets are lowered so that a part takes at most that much memory, on top of
// Bytes. A part that is too large for any exact method gets local search alone.
func Solve(g *Graph, states int, memory int64) Result {
	if states <= 0 {
		states = DefaultStates
	}
	states = min(states, MaxStates)
	s := solver{states: int(max(min(int64(states), memory/4/bytesPerState), 1)), memory: memory - memory/4}
	result := s.solve(g, int64(states)*stepsPerGraph)
	balance(g, result.Masks)
	for _, m := range result.Masks {
		result.Counts[m]++
	}
	return result
}

type solver struct {
	states int
	memory int64 // beside that of the states
	lines  cutLines
}

// solve shares half of the steps out by size. The other half, with what easy
// parts leave over, is a reserve for the hard ones.
func (s *solver) solve(g *Graph, steps int64) Result {
	peeled, inCore := g.peel()
	parts := g.components(inCore)
	slices.SortStableFunc(parts, func(a, b []int32) int { return cmp.Compare(len(a), len(b)) })
	result := Result{Masks: make([]Mask, g.Len()), Parts: len(parts)}
	share := steps / 2 / int64(max(g.Len()-len(peeled), 1))
	reserve := steps / 2
	place := make([]int32, g.Len())
	for i, vertices := range parts {
		own := share * int64(len(vertices))
		allowed := min(own+reserve/int64(min(len(parts)-i, 8)), int64(s.states)*stepsPerPart)
		masks, bound, spent := s.solvePart(g.induced(vertices, place), allowed)
		reserve = max(reserve+own-spent, 0)
		result.LowerBound += bound
		if onEBeam(masks) == bound {
			result.ProvenParts++
		}
		for j, v := range vertices {
			result.Masks[v] = masks[j]
		}
	}
	for _, v := range slices.Backward(peeled) {
		result.Masks[v] = g.freeMask(v, result.Masks)
	}
	return result
}

// solvePart colours a connected graph, and bounds its e-beam count from below.
func (s *solver) solvePart(g *Graph, steps int64) (masks []Mask, bound int, spent int64) {
	width := cutWidth(g)
	lineRoom := s.memory - lineBytesPerVertex*int64(g.Len())
	planRoom := s.memory - planBytesPerVertex*int64(g.Len()) - planBytesPerEdge*int64(g.Edges())
	if width <= narrowCut && lineRoom > 0 {
		masks, spent = s.lines.solve(g, s.states, min(steps, lineRoom))
		if masks != nil {
			return masks, onEBeam(masks), spent
		}
	}
	if planRoom <= 0 {
		masks = g.firstFit()
		bound = cliqueBound(g)
		anneal(g, masks, bound)
		return masks, bound, spent
	}
	steps = min(steps, planRoom/2) // The trail of a failed line is still held.
	plan := planWithin(g, s.states, steps)
	if len(plan.loosened) > 0 && narrowCut < width && width <= maxCut {
		// A wide line through a dense graph has few colourings without conflict.
		masks, spent = s.lines.solve(g, s.states, steps)
		if masks != nil {
			return masks, onEBeam(masks), spent
		}
	}
	masks, bound = plan.solve()
	if len(plan.loosened) > 0 {
		for _, v := range plan.loosened {
			masks[v] = g.freeMask(v, masks)
		}
		bound = max(bound, cliqueBound(g))
		anneal(g, masks, bound)
	}
	return masks, bound, spent + plan.steps
}

func onEBeam(masks []Mask) int {
	n := 0
	for _, m := range masks {
		if m == EBeam {
			n++
		}
	}
	return n
}
