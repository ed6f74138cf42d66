package rank

import (
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
)

func TestSetAgreesWithAList(t *testing.T) {
	for size := 1; size < 70; size++ {
		set := Full(size)
		left := testkit.Rand(size).Perm(size)
		for ; len(left) > 0; left = left[1:] {
			sorted := slices.Sorted(slices.Values(left))
			for v := range size + 1 {
				if want, _ := slices.BinarySearch(sorted, v); set.Below(v) != want {
					t.Fatalf("%v has %d below %d", sorted, set.Below(v), v)
				}
			}
			for n, want := range sorted {
				if set.Nth(n) != want {
					t.Fatalf("number %d of %v is %d", n, sorted, set.Nth(n))
				}
			}
			set.Remove(left[0])
		}
	}
}
