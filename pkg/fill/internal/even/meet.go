package even

import (
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/container"
)

// A direction is the way in which levels change.
type direction int

const (
	lower direction = -1
	raise direction = 1
)

// A move gives a tile another level of a pass.
type move struct {
	pass        *pass
	tile, level int
	// end is the first level that is not to be tried.
	end int
	// price is the cost for each unit of density that it brings where that is needed.
	price float64
}

// meet brings the accounts within their aims, or failing that their bounds.
// The upper bounds come first, and are always met.
func (p *plan) meet(accounts []*account) {
	for _, a := range accounts {
		a.goal = a.Aim
	}
	p.shift(accounts, lower)
	p.shift(accounts, raise)
	for _, a := range accounts {
		a.goal = a.Bounds
	}
	p.shift(accounts, raise)
	p.trade(accounts)
}

// shift makes the cheapest moves in one direction while any is needed.
func (p *plan) shift(accounts []*account, way direction) {
	queue := container.Heap[move]{Less: func(a, b move) bool { return a.price < b.price }}
	offer := func(m move) {
		if m, needed := p.bestMove(accounts, m, way); needed {
			queue.Push(m)
		}
	}
	for _, pass := range p.passes {
		end := len(pass.levels)
		if way == lower {
			end = -1
		}
		for t := range pass.chosen {
			offer(move{pass: pass, tile: t, end: end})
		}
	}
	for queue.Len() > 0 {
		m, needed := p.bestMove(accounts, queue.Pop(), way)
		if !needed {
			continue
		}
		stillBest := queue.Len() == 0 || m.price <= queue.Least().price
		if stillBest && !p.try(accounts, m) {
			if way == raise {
				m.end = m.level
			} else {
				// A thinner level can add to a box at the tile's edge, but no fill at all cannot.
				m.level = 0
				p.try(accounts, m)
			}
		}
		offer(m)
	}
}

// bestMove sets the level and the price of a move, and reports whether any
// account needs one.
func (p *plan) bestMove(accounts []*account, m move, way direction) (move, bool) {
	pass, t := m.pass, m.tile
	now := pass.chosen[t]
	if pass.free[t] == 0 || now+int(way) == m.end {
		return m, false
	}
	box := p.tiles.Box(t)
	if way == lower {
		// The tile's sites reach a little beyond it.
		box.Min = box.Min.Sub(pass.Free.Size)
		box.Max = box.Max.Add(pass.Free.Size)
	}
	urges := make([]float64, len(p.layers))
	for _, a := range accounts {
		urges[a.layer] = max(urges[a.layer], a.urge(box, way))
	}
	before := p.cost(pass, t, now) + p.borderCost(pass, t, now)
	m.price = math.Inf(1)
	for k := now + int(way); k != m.end; k += int(way) {
		var gain float64
		for n, urge := range urges {
			gain += float64(urge * float64(way) * (pass.levels[k].cover[n] - pass.levels[now].cover[n]))
		}
		if gain <= 0 {
			continue
		}
		cost := p.cost(pass, t, k) + p.borderCost(pass, t, k) - before
		if price := cost / (gain * pass.free[t] * p.weight[t]); price < m.price {
			m.level, m.price = k, price
		}
	}
	return m, !math.IsInf(m.price, 1)
}

// try makes a move, unless it raises a box past its bound.
func (p *plan) try(accounts []*account, m move) bool {
	p.stage(accounts, m)
	if slices.ContainsFunc(accounts, (*account).overfills) {
		return false
	}
	p.commit(accounts, m)
	return true
}

// stage works out what a move would do to the accounts.
func (p *plan) stage(accounts []*account, m move) {
	tile := p.tiles.Box(m.tile)
	levels := m.pass.levels
	for _, a := range accounts {
		a.note(m.pass, tile, levels[m.pass.chosen[m.tile]], -1)
		a.note(m.pass, tile, levels[m.level], 1)
		a.spread()
	}
}

// commit makes the move that was staged last.
func (p *plan) commit(accounts []*account, m move) {
	for _, a := range accounts {
		a.book()
	}
	p.take(m.pass, m.tile, m.level)
}
