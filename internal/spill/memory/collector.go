package memory

import (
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
	recent := make([]int64, 4)
	afterEachCollection(func() {
		recent = append(recent[1:], liveBytes())
		debug.SetMemoryLimit(limitFor(budget, slices.Min(recent), available()))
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

// limitFor returns the collector's limit. That is the budget, unless what cannot
// spill, such as the names of a million cells, nearly fills it. The collector
// would then run without pause and free nothing, so it gets room in proportion.
func limitFor(budget, live, machine int64) int64 {
	roomy := live + live/2 - budget/8*3
	return max(budget, min(roomy, machine-machine/8))
}

// liveBytes returns what the latest collection found in use.
func liveBytes() int64 {
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}

func afterEachCollection(do func()) {
	// An object with a pointer is never batched with others, so it goes at once.
	garbage := new(*int)
	runtime.AddCleanup(garbage, func(struct{}) {
		do()
		afterEachCollection(do)
	}, struct{}{})
}
