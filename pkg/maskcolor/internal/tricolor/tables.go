package tricolor

import (
	"encoding/binary"
	"slices"
)

// never is the cost of a colouring that is part of no optimum.
const never = 0x3f

// table has, for each colouring of a vertex's cut, the e-beam count that it
// adds to the vertex's subtree, over that of a cut wholly on e-beam. Position
// k of the cut is bits 2k and 2k+1 of the index. The cut starts with the
// parent, so the parent's four choices lie side by side.
type table []uint8

// choices holds a cost for each Mask of one vertex, a byte each.
type choices uint32

// plus adds bytewise, and saturates at never.
func (c choices) plus(d choices) choices {
	sum := c + d
	over := sum & 0x40404040
	return (sum | (over - over>>6)) & 0x3f3f3f3f
}

func (c choices) cost(m Mask) uint8 { return uint8(c >> (8 * m)) }

func (t table) choices(index int) choices { return choices(binary.LittleEndian.Uint32(t[index:])) }

// solve colours the plan's graph optimally. If that lacks edges, the e-beam
// count is a lower bound for the whole graph.
func (p *plan) solve() (masks []Mask, count int) {
	g := p.graph
	tables := make([]table, g.Len())
	children := make([][]int32, g.Len())
	var b tabulator
	for _, v := range p.order {
		cut := p.cuts[v]
		b.start(cut, g.Neighbours(v))
		for _, child := range children[v] {
			b.add(cut, tables[child], p.cuts[child][1:])
		}
		var least int
		tables[v], least = b.finish(len(cut))
		count += least
		if len(cut) > 0 {
			children[cut[0]] = append(children[cut[0]], v)
		}
	}
	masks = make([]Mask, g.Len())
	for _, v := range slices.Backward(p.order) {
		costs := choices(1)
		for _, child := range children[v] {
			index := 0
			for k, u := range p.cuts[child] {
				index |= int(masks[u]) << (2 * k)
			}
			costs = costs.plus(tables[child].choices(index))
		}
		clashes := g.clashes(v, masks)
		for m := A; m <= C; m++ {
			if clashes[m] == 0 && costs.cost(m) < costs.cost(masks[v]) {
				masks[v] = m
			}
		}
	}
	return masks, count
}

// tabulator sums the costs of a vertex's choices for each colouring of its cut.
type tabulator struct {
	sums      []choices
	low, high []int
}

// start charges 1 for e-beam and forbids the masks of the neighbours.
func (b *tabulator) start(cut, neighbours []int32) {
	b.sums = slices.Grow(b.sums[:0], 1<<(2*len(cut)))[:1<<(2*len(cut))]
	b.sums[0] = 1
	for k, u := range cut {
		size := 1 << (2 * k)
		var forbid choices
		if has(neighbours, u) {
			forbid = never
		}
		for m := 1; m < 4; m++ {
			into := b.sums[m*size:][:size]
			for i, c := range b.sums[:size] {
				into[i] = c | forbid<<(8*m)
			}
		}
	}
}

// offsets maps each colouring of some vertices to its share of the index into
// a child's table, whose cut after the parent is rest.
func offsets(list []int, vertices, rest []int32) []int {
	list = append(list[:0], 0)
	for _, u := range vertices {
		stride := 0
		if k := slices.Index(rest, u); k >= 0 {
			stride = 4 << (2 * k)
		}
		for i, size := 0, len(list); i < 3*size; i++ {
			list = append(list, list[i]+stride)
		}
	}
	return list
}

func (b *tabulator) add(cut []int32, child table, rest []int32) {
	half := (len(cut) + 1) / 2
	b.low = offsets(b.low, cut[:half], rest)
	b.high = offsets(b.high, cut[half:], rest)
	for i, high := range b.high {
		sums := b.sums[i*len(b.low):][:len(b.low)]
		for j, low := range b.low {
			sums[j] = sums[j].plus(child.choices(high + low))
		}
	}
}

// finish takes the best choice for each colouring. One that costs more than
// putting the whole cut on e-beam is never used, which keeps costs in a byte.
func (b *tabulator) finish(width int) (t table, least int) {
	best := func(c choices) uint8 { return min(c.cost(EBeam), c.cost(A), c.cost(B), c.cost(C)) }
	base := best(b.sums[0])
	t = make(table, len(b.sums))
	for i, c := range b.sums {
		cost := best(c) - base
		if int(cost) > width {
			cost = never
		}
		t[i] = cost
	}
	return t, int(base)
}
