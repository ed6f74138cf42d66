// Package matching finds a maximum matching of a bipartite graph by the method
// of Hopcroft and Karp, in O(E sqrt V), and from it a minimum vertex cover by
// König's theorem. The result depends only on the order of the edges.
package matching

// An Edge joins a left and a right vertex, each numbered from 0.
type Edge struct{ Left, Right int32 }

// A Matching is a maximum matching with its graph.
type Matching struct {
	// The neighbours of left vertex v are to[start[v]:start[v+1]].
	start, to []int32
	// mate gives each right vertex its left one, or none.
	mate    []int32
	matched []bool
	// depth is a left vertex's distance from an unmatched one along alternating
	// paths, or none.
	depth []int32
	size  int
}

const none = -1

// New matches a graph with that many left and right vertices.
func New(left, right int, edges []Edge) *Matching {
	m := &Matching{
		start: make([]int32, left+1), to: make([]int32, len(edges)),
		mate: make([]int32, right), matched: make([]bool, left), depth: make([]int32, left),
	}
	for _, e := range edges {
		m.start[e.Left]++
	}
	for v := range left {
		m.start[v+1] += m.start[v]
	}
	for i := len(edges) - 1; i >= 0; i-- {
		e := edges[i]
		m.start[e.Left]--
		m.to[m.start[e.Left]] = e.Right
	}
	for w := range m.mate {
		m.mate[w] = none
	}
	for queue := make([]int32, 0, left); m.layer(queue); {
		for v := range int32(left) {
			if !m.matched[v] && m.augment(v) {
				m.matched[v] = true
				m.size++
			}
		}
	}
	return m
}

// Size returns the number of matched edges, which is also that of the vertices
// in a minimum cover.
func (m *Matching) Size() int { return m.size }

// Cover marks the fewest vertices that touch every edge. The others are a
// maximum independent set.
func (m *Matching) Cover() (left, right []bool) {
	left = make([]bool, len(m.depth))
	right = make([]bool, len(m.mate))
	for v, depth := range m.depth {
		left[v] = depth == none
	}
	for w, v := range m.mate {
		right[w] = v != none && !left[v]
	}
	return left, right
}

func (m *Matching) neighbours(v int32) []int32 { return m.to[m.start[v]:m.start[v+1]] }

// layer sets all depths, and reports whether an augmenting path exists.
func (m *Matching) layer(queue []int32) (found bool) {
	for v := range m.depth {
		m.depth[v] = none
		if !m.matched[v] {
			m.depth[v] = 0
			queue = append(queue, int32(v))
		}
	}
	for i := 0; i < len(queue); i++ {
		for _, w := range m.neighbours(queue[i]) {
			if u := m.mate[w]; u == none {
				found = true
			} else if m.depth[u] == none {
				m.depth[u] = m.depth[queue[i]] + 1
				queue = append(queue, u)
			}
		}
	}
	return found
}

// augment follows the layers from v. A vertex is tried once in each phase.
func (m *Matching) augment(v int32) bool {
	next := m.depth[v] + 1
	m.depth[v] = none
	for _, w := range m.neighbours(v) {
		if u := m.mate[w]; u == none || m.depth[u] == next && m.augment(u) {
			m.mate[w] = v
			return true
		}
	}
	return false
}
