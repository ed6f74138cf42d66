package memory

import (
	"cmp"
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"slices"
)

// Limit sets the garbage collector and the number of cores to keep the process
// within its budget. A process calls it once.
func Limit(given int64) {
	if most := coresFor(given); most < runtime.GOMAXPROCS(0) {
		runtime.GOMAXPROCS(most)
	}
	budget := Budget(given)
	debug.SetMemoryLimit(budget)
	// A collection counts as in use what is allocated while it runs. Only what
	// stays for several says that the budget is too small.
	recent := make([]usage, 6)
	afterEachCollection(func() {
		recent = append(recent[1:], measure())
		lasting := slices.MinFunc(recent, func(a, b usage) int { return cmp.Compare(a.live, b.live) })
		debug.SetMemoryLimit(limitFor(budget, lasting, available()))
	})
	if os.Getenv("GOGC") != "" {
		return
	}
	// Collecting often keeps the peak low, and costs a sixth of the time.
	const often, seldom = 50, 200
	if given > 0 {
		debug.SetGCPercent(often)
	} else {
		debug.SetGCPercent(seldom)
	}
}

// coresFor returns how many cores a given budget has room for. Each worker has
// scratch memory of its own.
func coresFor(given int64) int {
	const coreBytes = Least / 2
	if given <= 0 {
		return math.MaxInt
	}
	return int(min(max(given, Least)/coreBytes, math.MaxInt32))
}

// A usage is what a collection found in use, and how much of that it had to scan
// for pointers. The time of a collection goes with the latter.
type usage struct{ live, scanned int64 }

func measure() usage {
	samples := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/heap:bytes"}}
	metrics.Read(samples)
	live := int64(samples[0].Value.Uint64())
	return usage{live, min(int64(samples[1].Value.Uint64()), live)}
}

// limitFor returns the collector's limit. That is the budget, unless what cannot
// spill, such as the names of a million cells, nearly fills it. The collector would
// then run without pause and free nothing. So it gets room in proportion to its
// work: from what a peak may have above the budget while that will do, and else beyond.
func limitFor(budget int64, used usage, machine int64) int64 {
	held := used.live + used.live/8 // with the runtime's tables, and the gaps in its pages
	most := budget + budget/8
	limit := min(held+used.scanned/2, most)
	if excess := held + used.scanned/8 - most; excess > 0 {
		// Where the bound is lost, time counts. Sweeping costs something for every object.
		limit = min(most+2*excess, held+used.live/4+used.scanned/4)
	}
	return max(budget, min(limit, machine-machine/8))
}

func afterEachCollection(do func()) {
	// An object with a pointer is never batched with others, so it goes at once.
	garbage := new(*int)
	runtime.AddCleanup(garbage, func(struct{}) {
		do()
		afterEachCollection(do)
	}, struct{}{})
}
