package memory

import (
	"math"
	"runtime"
	"testing"
	"time"
)

func TestTheLimitGivesWayOnlyToWhatIsInUse(t *testing.T) {
	const budget, machine = 128, 4096
	for used, want := range map[usage]int64{
		{0, 0}: budget, {80, 64}: budget, {112, 0}: budget,
		{96, 64}: 140, {112, 112}: 144, // The peak stays within its bound.
		{128, 128}: 176, {1000, 100}: 1400, {1000, 1000}: 1625, {3000, 3000}: 3584,
	} {
		if got := limitFor(budget, used, machine); got != want {
			t.Errorf("with %+v in use, the limit is %d, not %d", used, got, want)
		}
	}
}

func TestASmallBudgetTakesFewCores(t *testing.T) {
	for given, want := range map[int64]int{0: math.MaxInt, 1: 2, Least: 2, 1 << 30: 16} {
		if got := coresFor(given); got != want {
			t.Errorf("%d bytes have room for %d cores, not %d", given, got, want)
		}
	}
}

func TestEveryCollectionIsSeen(t *testing.T) {
	seen := make(chan int64, 1)
	afterEachCollection(func() {
		select {
		case seen <- measure().live:
		default:
		}
	})
	const size = 32 << 20
	held := make([]byte, size)
	for collections, tries := 0, 0; collections < 3; tries++ {
		runtime.GC()
		select {
		case live := <-seen:
			if live >= size {
				collections++
			}
		case <-time.After(100 * time.Millisecond):
		}
		if tries == 100 {
			t.Fatalf("%d collections were seen", collections)
		}
	}
	runtime.KeepAlive(held)
}
