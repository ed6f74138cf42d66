package rectpack

import (
	"fmt"
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
)

func BenchmarkGreedyGrowth(b *testing.B) {
	for _, method := range []Method{Tree, Grid} {
		for _, n := range []int{5000, 50_000} {
			random := testkit.Rand(1)
			sizes := make([]Size, n)
			for i := range sizes {
				sizes[i] = Size{1 + random.Int64N(100), 1 + random.Int64N(100)}
			}
			b.Run(fmt.Sprint(MethodNames[method], "/", n), func(b *testing.B) {
				for b.Loop() {
					if _, err := Pack(sizes, Options{Method: method}); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}

// The list of maximal empty rectangles is held against a map of unit cells.
func TestSpaceListFindsTheLowestPlace(t *testing.T) {
	const side = 160
	random := testkit.Rand(3)
	var taken [side][side]bool
	isFree := func(x, y int64, size Size) bool {
		for _, row := range taken[y : y+size.H] {
			if slices.Contains(row[x:x+size.W], true) {
				return false
			}
		}
		return true
	}
	lowestFree := func(size Size) (space, bool) {
		for y := range side - size.H + 1 {
			for x := range side - size.W + 1 {
				if isFree(x, y, size) {
					return space{x, y, x + size.W, y + size.H}, true
				}
			}
		}
		return space{}, false
	}
	free := newSpaceList(space{0, 0, side, side})
	mostChunks := 0
	for range 1200 {
		size := Size{1 + random.Int64N(12), 1 + random.Int64N(12)}
		got, found := lowest(free, size, side)
		if want, exists := lowestFree(size); got != want || found != exists {
			t.Fatalf("%v goes to %v, want %v", size, got, want)
		}
		x, y := random.Int64N(side-3), random.Int64N(side-3)
		used := space{x, y, x + 1 + random.Int64N(3), y + 1 + random.Int64N(3)}
		free.occupy(used, Size{1, 1})
		for y := used.y0; y < used.y1; y++ {
			for x := used.x0; x < used.x1; x++ {
				taken[y][x] = true
			}
		}
		mostChunks = max(mostChunks, len(free.chunks))
	}
	if mostChunks < 10 {
		t.Errorf("the list had only %d chunks", mostChunks)
	}
}
