package encode

import (
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
)

func TestKeysSortAsByComparing(t *testing.T) {
	var sorter keySorter
	for seed := range 200 {
		random := testkit.Rand(seed)
		keys := make([]sortKey, random.IntN(1200))
		for f := range len(keyFields{}) {
			shift := []int{0, 12, 30, 55, 62, 63}[random.IntN(6)]
			for i := range keys {
				keys[i].fields[f] = int64(random.Uint64()) >> shift
				keys[i].index = int32(i)
			}
		}
		want := slices.Clone(keys)
		slices.SortStableFunc(want, func(a, b sortKey) int { return slices.Compare(a.fields[:], b.fields[:]) })
		sorter.sort(keys)
		if !slices.Equal(keys, want) {
			t.Fatalf("seed %d: another order", seed)
		}
	}
}
