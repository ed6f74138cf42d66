package reorder

import (
	"slices"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

const (
	// A longer list is searched in stretches, since each prices all its pairs.
	longestStretch = 400
	// nearest is how many of a point's cheapest steps a move may use.
	nearest = 8
)

// A search finds a cheap path through a stretch of points. Steps cost differently
// in each direction, so its one move swaps two neighbouring pieces of the path,
// and turns none round.
//
// The path is a ring through the points and one more node, which stands for the
// rest of the list.
type search struct {
	nodes int
	// costs has the step from node i to node j at i*nodes+j.
	costs []int32
	// near has the ends of each node's cheapest steps, the cheapest first.
	near [][]int
	// ring has the nodes in their order, and place where each is in it.
	ring, place []int

	turned []int
	points []geom.Point
}

// improve reorders the points of a list. The first stays, since it is the lowest
// as a rule, and so near that of the record before.
func (s *search) improve(points []geom.Point, prices *bytePrices) {
	stretches := (len(points)-1)/longestStretch + 1
	for i := range stretches {
		from := max(i*len(points)/stretches, 1)
		to := (i + 1) * len(points) / stretches
		s.load(points, from, to, prices)
		s.descend()
		s.store(points[from:to])
	}
}

func (s *search) cost(from, to int) int32 { return s.costs[from*s.nodes+to] }

func (s *search) load(points []geom.Point, from, to int, prices *bytePrices) {
	stretch := points[from:to]
	rest := len(stretch)
	s.nodes = rest + 1
	s.costs = append(s.costs[:0], make([]int32, s.nodes*s.nodes)...)
	for i, p := range stretch {
		row := s.costs[i*s.nodes:]
		for j, q := range stretch {
			row[j] = prices.step(q.Sub(p))
		}
		s.costs[rest*s.nodes+i] = prices.step(p.Sub(points[from-1]))
		if to < len(points) {
			row[rest] = prices.step(points[to].Sub(p))
		}
	}
	s.ring = s.ring[:0]
	for node := range s.nodes {
		s.ring = append(s.ring, node)
		if node == len(s.near) {
			s.near = append(s.near, nil)
		}
		s.near[node] = s.appendNearest(s.near[node][:0], node)
	}
	s.place = append(s.place[:0], s.ring...)
}

func (s *search) appendNearest(near []int, node int) []int {
	row := s.costs[node*s.nodes:][:s.nodes]
	for next, cost := range row {
		if next == node || len(near) == nearest && cost >= row[near[nearest-1]] {
			continue
		}
		if len(near) < nearest {
			near = append(near, next)
		}
		at := len(near) - 1
		for ; at > 0 && row[near[at-1]] > cost; at-- {
			near[at] = near[at-1]
		}
		near[at] = next
	}
	return near
}

// descend makes moves until none pays. Each lowers the cost, so that ends.
func (s *search) descend() {
	for moved := true; moved; {
		moved = false
		for node := range s.nodes {
			if s.move(node) {
				moved = true
			}
		}
	}
}

func (s *search) after(node int) int {
	if s.place[node] == s.nodes-1 {
		return s.ring[0]
	}
	return s.ring[s.place[node]+1]
}

func (s *search) before(node int) int {
	if s.place[node] == 0 {
		return s.ring[s.nodes-1]
	}
	return s.ring[s.place[node]-1]
}

// ahead returns the number of steps from one node to another.
func (s *search) ahead(from, to int) int { return (s.place[to] - s.place[from] + s.nodes) % s.nodes }

// move swaps the two pieces that follow a node, if any two pay, and reports whether it did.
func (s *search) move(node int) bool {
	first := s.after(node)
	for _, second := range s.near[node] {
		gain := s.cost(node, first) - s.cost(node, second)
		if gain <= 0 {
			return false
		}
		firstEnd := s.before(second)
		for _, third := range s.near[firstEnd] {
			gain := gain + s.cost(firstEnd, second) - s.cost(firstEnd, third)
			if gain <= 0 {
				break
			}
			secondEnd := s.before(third)
			gain += s.cost(secondEnd, third) - s.cost(secondEnd, first)
			if gain > 0 && s.ahead(first, third) > s.ahead(first, second) {
				s.swap(first, second, third)
				return true
			}
		}
	}
	return false
}

// swap puts the piece from second up to third ahead of that from first up to second.
func (s *search) swap(first, second, third int) {
	middle := s.ahead(first, second)
	end := s.ahead(first, third)
	s.turnTo(first)
	s.ring = append(s.ring[:0], s.turned[middle:end]...)
	s.ring = append(s.ring, s.turned[:middle]...)
	s.ring = append(s.ring, s.turned[end:]...)
	for i, node := range s.ring {
		s.place[node] = i
	}
}

// turnTo sets turned to the ring from a node on.
func (s *search) turnTo(node int) {
	s.turned = append(s.turned[:0], s.ring[s.place[node]:]...)
	s.turned = append(s.turned, s.ring[:s.place[node]]...)
}

func (s *search) store(stretch []geom.Point) {
	s.points = slices.Grow(s.points[:0], len(stretch))
	s.turnTo(len(stretch))
	for _, node := range s.turned[1:] {
		s.points = append(s.points, stretch[node])
	}
	copy(stretch, s.points)
}
