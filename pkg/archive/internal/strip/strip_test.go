package strip_test

import (
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/strip"
)

const side = 12

// byPixels finds the runs of each row of pixels, and stacks those that are equal.
func byPixels(solid, holes []strip.Box) []strip.Box {
	var strips []strip.Box
	for y := range side {
		covered := func(x int) bool {
			has := func(b strip.Box) bool { return b.Has(strip.Point{x, y}) }
			return slices.ContainsFunc(solid, has) && !slices.ContainsFunc(holes, has)
		}
		for x := 0; x < side; x++ {
			left := x
			for covered(x) {
				x++
			}
			below := slices.IndexFunc(strips, func(b strip.Box) bool { return b.Min[0] == left && b.Max == strip.Point{x, y} })
			if below >= 0 {
				strips[below].Max[1]++
			} else if x > left {
				strips = append(strips, strip.Box{Min: strip.Point{left, y}, Max: strip.Point{x, y + 1}})
			}
		}
	}
	return strips
}

func TestCutAgreesWithPixels(t *testing.T) {
	random := testkit.Rand(1)
	boxes := func(most int) []strip.Box {
		list := make([]strip.Box, random.IntN(most))
		for i := range list {
			list[i] = strip.Around(strip.Point{random.IntN(side), random.IntN(side)}, strip.Point{random.IntN(side), random.IntN(side)}, 0)
		}
		return list
	}
	var cutter strip.Cutter
	for range 3000 {
		solid, holes := boxes(8), boxes(4)
		if got, want := cutter.Cut(nil, solid, holes), byPixels(solid, holes); !slices.Equal(got, want) {
			t.Fatalf("%v less %v: got %v, want %v", solid, holes, got, want)
		}
	}
}
