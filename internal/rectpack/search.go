package rectpack

// The budgets at effort 1. Each is worth a few seconds.
const (
	annealSteps = 1_200_000_000
	exactSteps  = 600_000_000
)

// exactLimit is the most rectangles for which the exact search is started.
const exactLimit = 16

// search is the method Best.
func (p *problem) search(effort float64) Packing {
	if !(effort > 0) {
		effort = 1
	}
	scaled := func(steps int64) int64 { return int64(float64(steps)*min(effort, 1e6)) + 1 }
	a := newAnnealer(p)
	if n := int64(len(p.sizes)); n <= exactLimit {
		// A good box to beat spares the exact search most of its work.
		a.run(scaled(n * n * n * n * 1000))
		if !p.tight(a.best.Box) {
			a.best = p.exact(a.best, scaled(exactSteps))
		}
		if a.best.Optimal {
			return a.best
		}
	}
	a.run(scaled(annealSteps))
	return a.best
}
