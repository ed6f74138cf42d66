package tricolor

import "slices"

// Edge joins two different vertices.
type Edge struct{ U, V int32 }

// Graph is an undirected graph with sorted neighbour lists.
type Graph struct {
	first []int // of each vertex in heads, and the end
	heads []int32
}

// NewGraph makes a graph on the vertices 0 to n-1. Edges may repeat.
func NewGraph(n int, edges []Edge) *Graph {
	end := make([]int, n+1)
	for _, e := range edges {
		end[e.U+1]++
		end[e.V+1]++
	}
	for v := range n {
		end[v+1] += end[v]
	}
	heads := make([]int32, 2*len(edges))
	for _, e := range edges {
		heads[end[e.U]], heads[end[e.V]] = e.V, e.U
		end[e.U]++
		end[e.V]++
	}
	g := &Graph{first: make([]int, 1, n+1), heads: heads[:0]}
	start := 0
	for v := range n {
		list := heads[start:end[v]]
		slices.Sort(list)
		g.heads = append(g.heads, slices.Compact(list)...)
		g.first = append(g.first, len(g.heads))
		start = end[v]
	}
	return g
}

// Len is the number of vertices.
func (g *Graph) Len() int { return len(g.first) - 1 }

// Edges is the number of distinct edges.
func (g *Graph) Edges() int { return len(g.heads) / 2 }

// Neighbours lists the neighbours of v in order. The caller must not change it.
func (g *Graph) Neighbours(v int32) []int32 { return g.heads[g.first[v]:g.first[v+1]] }

// peel removes vertices with fewer than three neighbours until there are none.
// Put back in reverse order, each of them finds a free mask.
func (g *Graph) peel() (peeled []int32, inCore []bool) {
	degree := make([]int32, g.Len())
	inCore = make([]bool, g.Len())
	for v := range int32(g.Len()) {
		degree[v] = int32(len(g.Neighbours(v)))
		inCore[v] = degree[v] >= 3
		if !inCore[v] {
			peeled = append(peeled, v)
		}
	}
	for i := 0; i < len(peeled); i++ {
		for _, u := range g.Neighbours(peeled[i]) {
			degree[u]--
			if inCore[u] && degree[u] < 3 {
				inCore[u] = false
				peeled = append(peeled, u)
			}
		}
	}
	return peeled, inCore
}

// collect appends start and all that it reaches through open vertices, and
// closes them.
func (g *Graph) collect(found []int32, start int32, open []bool) []int32 {
	open[start] = false
	found = append(found, start)
	for i := len(found) - 1; i < len(found); i++ {
		for _, u := range g.Neighbours(found[i]) {
			if open[u] {
				open[u] = false
				found = append(found, u)
			}
		}
	}
	return found
}

// components lists the connected parts among the open vertices, each sorted.
func (g *Graph) components(open []bool) [][]int32 {
	var parts [][]int32
	for v := range int32(g.Len()) {
		if open[v] {
			part := g.collect(nil, v, open)
			slices.Sort(part)
			parts = append(parts, part)
		}
	}
	return parts
}

// induced is the graph among some sorted vertices. place is scratch space, an
// entry for each vertex of g, and zero before and after.
func (g *Graph) induced(vertices, place []int32) *Graph {
	for i, v := range vertices {
		place[v] = int32(i) + 1
	}
	sub := &Graph{first: make([]int, 1, len(vertices)+1)}
	for _, v := range vertices {
		for _, u := range g.Neighbours(v) {
			if place[u] > 0 {
				sub.heads = append(sub.heads, place[u]-1)
			}
		}
		sub.first = append(sub.first, len(sub.heads))
	}
	for _, v := range vertices {
		place[v] = 0
	}
	return sub
}

// clashes counts the neighbours of v on each mask.
func (g *Graph) clashes(v int32, masks []Mask) (n [4]int) {
	for _, u := range g.Neighbours(v) {
		n[masks[u]]++
	}
	return n
}

// freeMask is the first mask that no neighbour of v has, or EBeam.
func (g *Graph) freeMask(v int32, masks []Mask) Mask {
	n := g.clashes(v, masks)
	for m := A; m <= C; m++ {
		if n[m] == 0 {
			return m
		}
	}
	return EBeam
}

// firstFit gives each vertex in turn its first free mask.
func (g *Graph) firstFit() []Mask {
	masks := make([]Mask, g.Len())
	for v := range int32(g.Len()) {
		masks[v] = g.freeMask(v, masks)
	}
	return masks
}

// cliqueBound covers the graph greedily with disjoint cliques. All but three
// vertices of each need e-beam.
func cliqueBound(g *Graph) int {
	taken := make([]bool, g.Len())
	bound := 0
	var clique, candidates []int32
	for v := range int32(g.Len()) {
		if taken[v] {
			continue
		}
		clique = append(clique[:0], v)
		candidates = append(candidates[:0], g.Neighbours(v)...)
		for {
			last := g.Neighbours(clique[len(clique)-1])
			candidates = slices.DeleteFunc(candidates, func(u int32) bool { return taken[u] || !has(last, u) })
			if len(candidates) == 0 {
				break
			}
			clique = append(clique, candidates[0])
		}
		if len(clique) > 3 {
			bound += len(clique) - 3
			for _, u := range clique {
				taken[u] = true
			}
		}
	}
	return bound
}

func has(sorted []int32, v int32) bool {
	_, found := slices.BinarySearch(sorted, v)
	return found
}
