package partition

import "github.com/oasispipe/oasispipe/internal/container"

// A pairing is a matching in a general graph, grown by Edmonds' blossom method.
// Rectangles that can pair form odd cycles, so a bipartite method will not do.
type pairing struct {
	edges  [][]int32
	mate   []int32
	parent []int32          // the way back to the root of the search
	base   container.Forest // of blossoms
	label  []label
	seen   []int
	clock  int
	tree   []int32 // the vertices of this search
	queue  []int32
}

type label uint8

const (
	unreached label = iota
	even
	odd
	spent // in a tree without a path, which no later path can enter
)

// maximise enlarges a matching, in which -1 means single, until it is maximum.
func maximise(edges [][]int32, mate []int32) {
	n := len(mate)
	p := pairing{
		edges: edges, mate: mate, parent: make([]int32, n), base: make([]int32, n),
		label: make([]label, n), seen: make([]int, n),
	}
	for root := range int32(n) {
		if mate[root] >= 0 {
			continue
		}
		after := spent
		if p.augment(root) {
			after = unreached
		}
		for _, v := range p.tree {
			p.label[v] = after
		}
	}
}

func (p *pairing) reach(v int32, as label) {
	p.label[v] = as
	p.base[v] = v
	p.tree = append(p.tree, v)
	if as == even {
		p.queue = append(p.queue, v)
	}
}

// flip pairs u with the single vertex v, and exchanges the pairs on the way from
// there back to the root.
func (p *pairing) flip(u, v int32) {
	p.parent[v] = u
	for v >= 0 {
		u = p.parent[v]
		next := p.mate[u]
		p.mate[v], p.mate[u] = u, v
		v = next
	}
}

func (p *pairing) augment(root int32) bool {
	p.tree, p.queue = p.tree[:0], p.queue[:0]
	p.reach(root, even)
	for i := 0; i < len(p.queue); i++ {
		u := p.queue[i]
		for _, v := range p.edges[u] {
			switch {
			case p.label[v] == unreached && p.mate[v] < 0:
				p.flip(u, v)
				return true
			case p.label[v] == unreached:
				p.parent[v] = u
				p.reach(v, odd)
				p.reach(p.mate[v], even)
			case p.label[v] == even && p.base.Find(u) != p.base.Find(v):
				base := p.commonBase(u, v)
				p.contract(u, v, base)
				p.contract(v, u, base)
			}
		}
	}
	return false
}

// commonBase climbs from two even vertices in turn until their ways meet.
func (p *pairing) commonBase(u, v int32) int32 {
	p.clock++
	for ; ; u, v = v, u {
		if u < 0 {
			continue
		}
		u = p.base.Find(u)
		if p.seen[u] == p.clock {
			return u
		}
		p.seen[u] = p.clock
		u = p.mate[u]
		if u >= 0 {
			u = p.parent[u]
		}
	}
}

// contract joins the way from u up to base into one blossom, entered from v.
func (p *pairing) contract(u, v, base int32) {
	var members []int32
	for p.base.Find(u) != base {
		p.parent[u] = v
		v = p.mate[u]
		if p.label[v] == odd {
			p.label[v] = even
			p.queue = append(p.queue, v)
		}
		members = append(members, u, v)
		u = p.parent[v]
	}
	for _, m := range members {
		p.base[p.base.Find(m)] = base
	}
}
