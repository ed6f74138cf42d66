package even

import (
	"image"
	"slices"
)

// joinRounds bounds the rounds over all rows and columns.
const joinRounds = 4

var right, up = image.Pt(1, 0), image.Pt(0, 1)

// join trades a little evenness for fewer arrays. Each row and column of tiles
// in turn gets the best levels that it can have beside its neighbours.
func (p *plan) join() {
	for range joinRounds {
		changed := false
		for _, pass := range p.passes {
			for row := range p.tiles.Rows {
				changed = p.joinLine(pass, up.Mul(row), right, p.tiles.Columns) || changed
			}
			for column := range p.tiles.Columns {
				changed = p.joinLine(pass, right.Mul(column), up, p.tiles.Rows) || changed
			}
		}
		if !changed {
			return
		}
	}
}

// joinLine is the Viterbi algorithm on n tiles in a line. It reports whether any changed.
func (p *plan) joinLine(pass *pass, first, step image.Point, n int) (changed bool) {
	levels := len(pass.levels)
	side := image.Pt(step.Y, step.X)
	// least[k] is the cost of the line so far if it ends in level k, and
	// from[i*levels+k] the level before that.
	least := make([]float64, levels)
	next := make([]float64, levels)
	from := make([]int, n*levels)
	for i := range n {
		at := first.Add(step.Mul(i))
		before := at.Sub(step)
		left := edge{p.levelAt(pass, before.Sub(side)), p.levelAt(pass, at.Sub(side))}
		right := edge{p.levelAt(pass, before.Add(side)), p.levelAt(pass, at.Add(side))}
		// Any other level before makes both corners, so the cheapest stands for them all.
		cheapest := slices.Index(least, slices.Min(least))
		for k := range levels {
			for try, earlier := range [...]int{k, cheapest, left.from, right.from} {
				earlier = max(earlier, 0)
				own := edge{earlier, k}
				if i == 0 {
					own.from = outside
				}
				cost := least[earlier] + cornerCost(own, left) + cornerCost(own, right)
				if try == 0 || cost < next[k] {
					next[k] = cost
					from[i*levels+k] = earlier
				}
			}
			next[k] += p.cost(pass, p.index(at), k)
		}
		least, next = next, least
	}
	last := first.Add(step.Mul(n - 1))
	for k := range least {
		least[k] += cornerCost(edge{k, outside}, edge{p.levelAt(pass, last.Sub(side)), outside})
		least[k] += cornerCost(edge{k, outside}, edge{p.levelAt(pass, last.Add(side)), outside})
	}
	k := slices.Index(least, slices.Min(least))
	for i := n - 1; i >= 0; i-- {
		t := p.index(first.Add(step.Mul(i)))
		changed = changed || pass.chosen[t] != k
		p.take(pass, t, k)
		k = from[i*levels+k]
	}
	return changed
}

// outside is the level of a tile beyond the frame.
const outside = -1

func (p *plan) index(tile image.Point) int { return tile.Y*p.tiles.Columns + tile.X }

func (p *plan) levelAt(pass *pass, tile image.Point) int {
	if !tile.In(image.Rect(0, 0, p.tiles.Columns, p.tiles.Rows)) {
		return outside
	}
	return pass.chosen[p.index(tile)]
}

// An edge is the levels of two neighbours in a line.
type edge struct{ from, to int }

// cornerCost returns the cost of the point where four tiles meet. It is free if
// at most one straight border runs through it. An array takes about two others.
func cornerCost(a, b edge) float64 {
	if a == b || a.from == a.to && b.from == b.to {
		return 0
	}
	return arrayPrice / 2
}

// borderCost returns the cost of a tile's four corners if it had the k-th level.
func (p *plan) borderCost(pass *pass, t, k int) (cost float64) {
	at := image.Pt(t%p.tiles.Columns, t/p.tiles.Columns)
	for _, x := range [...]image.Point{right, right.Mul(-1)} {
		for _, y := range [...]image.Point{up, up.Mul(-1)} {
			own := edge{k, p.levelAt(pass, at.Add(x))}
			beside := edge{p.levelAt(pass, at.Add(y)), p.levelAt(pass, at.Add(x).Add(y))}
			cost += cornerCost(own, beside)
		}
	}
	return cost
}

// dropCells gives up each cell whose tiles do nearly as well with the others.
func (p *plan) dropCells() {
	for _, pass := range p.passes {
		for cell := range pass.Cells {
			var users []int
			var loss float64
			for t, k := range pass.chosen {
				if level := pass.levels[k]; level.cell == cell && level.sixteenths > 0 {
					users = append(users, t)
					loss -= p.cost(pass, t, k)
				}
			}
			pass.dropped[cell] = true
			for _, t := range users {
				loss += p.cost(pass, t, p.bestLevel(pass, t))
			}
			if loss > cellArrays*arrayPrice {
				pass.dropped[cell] = false
				continue
			}
			for _, t := range users {
				p.take(pass, t, p.bestLevel(pass, t))
			}
		}
	}
}
