package tricolor

import (
	"math"
	"math/bits"
	"slices"
)

// maxCut is the most vertices that a state can hold.
const maxCut = 32

// stateSteps is what a state of a cut line costs, in entries of a table.
const stateSteps = 16

// state is a colouring of a cut line, two bits for each slot. An empty slot
// reads as EBeam, since neither restricts a neighbour.
type state uint64

const lowBits state = 0x5555555555555555

// slots has the low bit of every slot that holds the mask.
func (s state) slots(m Mask) state {
	same := ^(s ^ lowBits*state(m))
	return same & (same >> 1) & lowBits
}

// canonical renames the masks in the order in which they first occur. The
// masks are interchangeable, so this leaves a sixth of the states. was[m] is
// the former name of m.
func (s state) canonical() (renamed state, was [4]Mask) {
	a := s.slots(A)
	b := s.slots(B)
	c := s.slots(C)
	was = [4]Mask{EBeam, A, B, C}
	later := func(x, y state) bool { return bits.TrailingZeros64(uint64(x)) > bits.TrailingZeros64(uint64(y)) }
	if later(a, b) {
		a, b = b, a
		was[A], was[B] = was[B], was[A]
	}
	if later(b, c) {
		b, c = c, b
		was[B], was[C] = was[C], was[B]
	}
	if later(a, b) {
		a, b = b, a
		was[A], was[B] = was[B], was[A]
	}
	return a | b<<1 | c*3, was
}

// reach is the vertex after which v leaves the cut line: its last neighbour.
// Keeping it on the line that long is the "dummy extension" of its polygon.
func reach(g *Graph, v int32) int32 {
	if list := g.Neighbours(v); len(list) > 0 {
		return max(v, list[len(list)-1])
	}
	return v
}

// cutWidth is the most vertices on one cut line.
func cutWidth(g *Graph) int {
	leaving := make([]int32, g.Len())
	width, now := 0, 0
	for v := range int32(g.Len()) {
		leaving[reach(g, v)]++
		now += 1 - int(leaving[v])
		width = max(width, now)
	}
	return width
}

// move takes the cut line past one vertex.
type move struct {
	neighbours state // the low bits of their slots
	keep       state // the slots that stay
	slot       state // the low bit of the vertex's slot, or 0 if it needs none
}

func (m move) apply(s state, mask Mask) state { return s&m.keep | m.slot*state(mask) }

func moves(g *Graph) []move {
	list := make([]move, g.Len())
	var used state
	for v := range int32(g.Len()) {
		m := &list[v]
		for _, u := range g.Neighbours(v) {
			if u > v {
				break
			}
			m.neighbours |= list[u].slot
			if reach(g, u) == v {
				used &^= list[u].slot
			}
		}
		m.keep = used * 3
		if reach(g, v) > v {
			free := lowBits &^ used
			m.slot = free & -free
			used |= m.slot
		}
	}
	return list
}

// node is a state with the cheapest way to it.
type node struct {
	state state
	cost  int32
	from  uint32 // position on the line before, times four, plus the mask taken
}

// cutLines finds the shortest path through the states of successive cut
// lines. Its buffers serve one graph after another.
type cutLines struct {
	now, next []node
	index     []int32  // open hash table of positions in next, plus one
	trail     []uint32 // from of every node, line after line
}

// solve returns an optimal colouring, or nil if a budget is exceeded. No cut
// line of g may have more than maxCut vertices.
func (c *cutLines) solve(g *Graph, states int, steps int64) (masks []Mask, spent int64) {
	list := moves(g)
	starts := make([]int, len(list))
	c.now = append(c.now[:0], node{})
	c.trail = c.trail[:0]
	for v, m := range list {
		c.advance(m)
		spent += stateSteps * int64(len(c.now))
		if len(c.now) > states || spent > steps {
			return nil, spent
		}
		starts[v] = len(c.trail)
		for _, n := range c.now {
			c.trail = append(c.trail, n.from)
		}
	}
	masks = make([]Mask, len(list))
	at := 0 // the last line is empty, and has one state
	for v, start := range slices.Backward(starts) {
		from := c.trail[start+at]
		masks[v] = Mask(from & 3)
		at = int(from >> 2)
	}
	// Each choice is in the names of the canonical state before it.
	var line state
	for v, m := range list {
		_, was := line.canonical()
		masks[v] = was[masks[v]]
		line = m.apply(line, masks[v])
	}
	return masks, spent
}

// advance replaces the nodes by those of the next line.
func (c *cutLines) advance(m move) {
	logSize := bits.Len(uint(6 * len(c.now)))
	c.index = append(c.index[:0], make([]int32, 1<<logSize)...)
	c.next = c.next[:0]
	for i, n := range c.now {
		for mask := EBeam; mask <= C; mask++ {
			cost := n.cost
			if mask == EBeam {
				cost++
			} else if n.state.slots(mask)&m.neighbours != 0 {
				continue
			}
			s, _ := m.apply(n.state, mask).canonical()
			c.offer(node{s, cost, uint32(i)<<2 | uint32(mask)}, logSize)
		}
	}
	// Putting the whole line on e-beam frees the rest of the graph from it. A
	// node that costs more than that is on no shortest path.
	limit := int32(math.MaxInt32)
	for _, n := range c.next {
		limit = min(limit, n.cost+int32(bits.OnesCount64(uint64(lowBits&^n.state.slots(EBeam)))))
	}
	c.next = slices.DeleteFunc(c.next, func(n node) bool { return n.cost > limit })
	c.now, c.next = c.next, c.now
}

func (c *cutLines) offer(n node, logSize int) {
	for h := int(n.state * 0x9e3779b97f4a7c15 >> (64 - logSize)); ; h = (h + 1) & (len(c.index) - 1) {
		if c.index[h] == 0 {
			c.next = append(c.next, n)
			c.index[h] = int32(len(c.next))
			return
		}
		if old := &c.next[c.index[h]-1]; old.state == n.state {
			if n.cost < old.cost {
				*old = n
			}
			return
		}
	}
}
