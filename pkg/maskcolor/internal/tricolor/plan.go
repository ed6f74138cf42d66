package tricolor

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/oasispipe/oasispipe/internal/container"
)

// plan is an order in which to eliminate vertices: a tree decomposition.
type plan struct {
	graph    *Graph // the one planned for, less some edges of the loosened vertices
	order    []int32
	cuts     [][]int32 // by vertex: the later ones that its part of the tree touches, in order
	loosened []int32   // have lost edges to keep the cuts small
	steps    int64     // entries of all tables
}

// planWithin finds the plan with the widest cuts that the budgets allow.
func planWithin(g *Graph, states int, steps int64) plan {
	width := (bits.Len(uint(states)) - 1) / 2
	for {
		p := newPlan(g, width)
		if p.steps <= steps || width == 0 {
			return p
		}
		// One vertex less on the widest cuts saves at most three quarters.
		width = max(width-max(bits.Len64(uint64(p.steps/max(steps, 1)))/2, 1), 0)
	}
}

// candidate is a vertex with the price of eliminating it now.
type candidate struct {
	price  int64
	vertex int32
}

func (c candidate) less(d candidate) bool {
	return c.price < d.price || c.price == d.price && c.vertex < d.vertex
}

// planner eliminates the vertex whose neighbours lack the fewest edges among
// themselves, and adds those edges.
type planner struct {
	width  int
	lists  [][]int32 // sorted neighbours among the vertices left
	prices []int64   // gone for those that are not left
	queue  container.Heap[candidate]
}

const (
	gone    = -1
	tooWide = 1 << 32
)

func newPlan(g *Graph, width int) plan {
	n := g.Len()
	p := planner{width: width, lists: make([][]int32, n), prices: make([]int64, n)}
	p.queue.Less = candidate.less
	for v := range int32(n) {
		p.lists[v] = slices.Clone(g.Neighbours(v))
		p.prices[v] = gone
	}
	for v := range int32(n) {
		p.reprice(v)
	}
	result := plan{graph: g}
	for p.queue.Len() > 0 {
		c := p.queue.Pop()
		switch {
		case c.price != p.prices[c.vertex]:
		case c.price < tooWide:
			result.order = append(result.order, c.vertex)
			p.remove(c.vertex, true)
		default:
			hub := slices.MaxFunc(p.lists[c.vertex], func(u, v int32) int {
				return cmp.Compare(len(p.lists[u]), len(p.lists[v]))
			})
			result.loosened = append(result.loosened, hub)
			p.remove(hub, false)
		}
	}
	result.findCuts()
	if result.loosened != nil {
		result.reattach(width)
	}
	return result
}

func (p *planner) reprice(v int32) {
	list := p.lists[v]
	price := int64(len(list))
	if len(list) > p.width {
		price += tooWide
	} else {
		for i, a := range list {
			for _, b := range list[:i] {
				if !has(p.lists[a], b) {
					price += maxCut
				}
			}
		}
	}
	if price != p.prices[v] {
		p.prices[v] = price
		p.queue.Push(candidate{price, v})
	}
}

// remove takes v out, and joins its neighbours if it is eliminated.
func (p *planner) remove(v int32, join bool) {
	list := p.lists[v]
	p.lists[v], p.prices[v] = nil, gone
	for _, a := range list {
		i, _ := slices.BinarySearch(p.lists[a], v)
		p.lists[a] = slices.Delete(p.lists[a], i, i+1)
		if !join {
			continue
		}
		for _, b := range list {
			if i, found := slices.BinarySearch(p.lists[a], b); !found && a != b {
				p.lists[a] = slices.Insert(p.lists[a], i, b)
			}
		}
	}
	for _, a := range list {
		p.reprice(a)
	}
}

// findCuts derives the cuts from the order. Without the loosened vertices they
// can be smaller than the planner saw them.
func (p *plan) findCuts() {
	g := p.graph
	rank := make([]int, g.Len()) // 0 for a vertex outside the order
	for i, v := range p.order {
		rank[v] = i + 1
	}
	p.cuts = make([][]int32, g.Len())
	p.steps = 0
	for _, v := range p.order {
		cut := p.cuts[v] // so far, what the children handed up
		for _, u := range g.Neighbours(v) {
			if rank[u] > rank[v] {
				cut = append(cut, u)
			}
		}
		slices.SortFunc(cut, func(a, b int32) int { return cmp.Compare(rank[a], rank[b]) })
		cut = slices.Compact(cut)
		p.cuts[v] = cut
		p.steps += 1 << (2 * len(cut))
		if len(cut) > 0 {
			p.cuts[cut[0]] = append(p.cuts[cut[0]], cut[1:]...)
		}
	}
}

// reattach gives each loosened vertex back those of its neighbours that share
// one cut, as many as it can. Eliminated first, it then widens no cut, and
// often still forces the e-beam that it forces in the whole graph.
func (p *plan) reattach(width int) {
	g := p.graph
	loose := make([]bool, g.Len())
	for _, v := range p.loosened {
		loose[v] = true
	}
	var edges []Edge
	for _, v := range p.order {
		for _, u := range g.Neighbours(v) {
			if u < v && !loose[u] {
				edges = append(edges, Edge{u, v})
			}
		}
	}
	var best, shared []Edge
	for _, hub := range p.loosened {
		best = best[:0]
		for _, v := range g.Neighbours(hub) {
			if loose[v] {
				continue
			}
			shared = append(shared[:0], Edge{hub, v})
			for _, u := range p.cuts[v] {
				if has(g.Neighbours(hub), u) {
					shared = append(shared, Edge{hub, u})
				}
			}
			if len(shared) > len(best) {
				best, shared = shared, best
			}
		}
		edges = append(edges, best[:min(len(best), width)]...)
	}
	p.graph = NewGraph(g.Len(), edges)
	p.order = slices.Concat(p.loosened, p.order)
	p.findCuts()
}
