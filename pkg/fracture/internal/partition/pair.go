package partition

// A pairing is a matching in a general graph, grown by Edmonds' blossom method.
// Rectangles that can pair form odd cycles, so a bipartite method will not do.
type pairing struct {
	edges  [][]int32
	mate   []int32
	parent []int32 // the way back to the root of the search
	base   []int32 // a union-find forest of blossoms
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

func (p *pairing) find(v int32) int32 {
	for p.base[v] != v {
		p.base[v] = p.base[p.base[v]]
		v = p.base[v]
	}
	return v
}

func (p *pairing) augment(root int32) bool {
	p.tree, p.queue = p.tree[:0], p.queue[:0]
	p.reach(root, even)
	for i := 0; i < len(p.queue); i++ {
		u := p.queue[i]
		for _, v := range p.edges[u] {
			switch {
			case p.label[v] == unreached && p.mate[v] < 0:
				for p.parent[v] = u; v >= 0; {
					u = p.parent[v]
					p.mate[v], p.mate[u], v = u, v, p.mate[u]
				}
				return true
			case p.label[v] == unreached:
				p.parent[v] = u
				p.reach(v, odd)
				p.reach(p.mate[v], even)
			case p.label[v] == even && p.find(u) != p.find(v):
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
	for p.clock++; ; u, v = v, u {
		if u < 0 {
			continue
		}
		u = p.find(u)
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
	for p.find(u) != base {
		p.parent[u], v = v, p.mate[u]
		if p.label[v] == odd {
			p.label[v], p.queue = even, append(p.queue, v)
		}
		members = append(members, u, v)
		u = p.parent[v]
	}
	for _, m := range members {
		p.base[p.find(m)] = base
	}
}
