package amounts

import (
	"iter"
	"math"
	"slices"

	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/pkg/fill/internal/density"
)

// patience is how many sweeps over the windows may pass without a better result.
const patience = 60

// Round gives each bin a fixed amount near the plan's, and adds the amounts to
// the ledger. No window passes Most. A window stays under Least only if each of
// its free sites would take another past Most.
func (b *Bins) Round(l *density.Ledger, plan Plan, room []int64) {
	r := rounder{Ledger: l, bins: b.List, tiles: l.Tiles(), aim: slices.Clone(l.Least)}
	r.inTile = make([][]int32, r.tiles.Len())
	if !plan.Met {
		// The search would only wander if it aimed at more than is possible.
		for w, more := range l.Sum(plan.Tiles) {
			r.aim[w] = min(r.aim[w], l.Area[w]+more)
		}
	}
	var carry float64
	for k := range r.bins {
		bin := &r.bins[k]
		var planned, whole float64
		for t, area := range r.tiles.Overlaps(bin.Square) {
			r.inTile[t] = append(r.inTile[t], int32(k))
			planned += float64(area) * float64(plan.Tiles[t]) / float64(room[t])
			whole += float64(area)
		}
		if planned > 0 {
			want := carry + float64(bin.Free)*planned/whole
			n := min(max(int64(math.Round(want)), 0), bin.Free)
			carry = want - float64(n)
			r.move(bin, n)
		}
	}
	r.search()
	r.settle()
}

type rounder struct {
	*density.Ledger
	bins   []Bin
	tiles  density.Frame
	inTile [][]int32
	aim    []int64
	// weight grows for the windows that no single move helps.
	weight []float64
}

func (r *rounder) move(bin *Bin, n int64) {
	bin.Least += n
	bin.Most = bin.Least
	for w, area := range r.Overlaps(bin.Square) {
		r.Area[w] += n * area
	}
}

// movable yields the bins in a window that can take a square more, or one less.
func (r *rounder) movable(w int, by int64) iter.Seq[*Bin] {
	return func(yield func(*Bin) bool) {
		for t := range r.tiles.Overlaps(r.Box(w)) {
			for _, k := range r.inTile[t] {
				if bin := &r.bins[k]; bin.Least+by >= 0 && bin.Least+by <= bin.Free && !yield(bin) {
					return
				}
			}
		}
	}
}

// fault is the price of a window with that area. Any miss costs at least a
// square, so that slivers are not overlooked.
func (r *rounder) fault(w int, area int64) float64 {
	miss := max(r.aim[w]-area, area-r.Most[w])
	if miss <= 0 {
		return 0
	}
	size := r.bins[0].Square.Size()
	return float64(miss + size.X*size.Y/4)
}

// best returns the move in window w that lowers the weighted faults most.
func (r *rounder) best(w int, by int64) (best *Bin, gain float64) {
	for bin := range r.movable(w, by) {
		var sum float64
		for v, area := range r.Overlaps(bin.Square) {
			sum += float64(r.weight[v] * (r.fault(v, r.Area[v]) - r.fault(v, r.Area[v]+by*area)))
		}
		if best == nil || sum > gain {
			best, gain = bin, sum
		}
	}
	return best, gain
}

// search is the breakout method: it moves single squares while that lowers the
// weighted faults, and raises the weights of the windows that are stuck.
func (r *rounder) search() {
	r.weight = slices.Repeat([]float64{1}, r.Len())
	var keptBins []Bin
	var keptArea []int64
	for idle, least := 0, math.Inf(1); len(r.bins) > 0 && least > 0 && idle < patience; idle++ {
		for w := range r.Area {
			r.mend(w)
		}
		var total float64
		for w, area := range r.Area {
			total += r.fault(w, area)
		}
		if total < 0.99*least {
			idle = 0
		}
		if total < least {
			least = total
			keptBins = append(keptBins[:0], r.bins...)
			keptArea = append(keptArea[:0], r.Area...)
		}
	}
	copy(r.bins, keptBins)
	copy(r.Area, keptArea)
}

func (r *rounder) mend(w int) {
	for r.fault(w, r.Area[w]) > 0 {
		by := int64(1)
		if r.Area[w] > r.Most[w] {
			by = -1
		}
		bin, gain := r.best(w, by)
		if gain <= 0.5 {
			r.weight[w] += 1 + r.weight[w]/4
			return
		}
		r.move(bin, by)
	}
}

// settle enforces Most, drops the squares that no window needs, and adds those
// that still fit where Least is not reached.
func (r *rounder) settle() {
	for w := range r.Area {
		for r.Area[w] > r.Most[w] {
			bin, _ := r.best(w, -1)
			r.move(bin, -1)
		}
	}
	for k := range r.bins {
		bin := &r.bins[k]
		spare := bin.Least
		for w, area := range r.Overlaps(bin.Square) {
			spare = min(spare, max(r.Area[w]-r.Least[w], 0)/area)
		}
		r.move(bin, -spare)
	}
	for k := range r.bins {
		bin := &r.bins[k]
		fit := bin.Free - bin.Least
		need := int64(0)
		for w, area := range r.Overlaps(bin.Square) {
			fit = min(fit, (r.Most[w]-r.Area[w])/area)
			need = max(need, intmath.CeilDiv(r.Least[w]-r.Area[w], area))
		}
		r.move(bin, min(fit, need))
	}
}
