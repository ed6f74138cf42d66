package decompose_test

import (
	"fmt"
	"testing"

	"github.com/oasispipe/oasispipe/internal/polygon/decompose"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// BenchmarkComb cuts combs whose pointed teeth all lie on the scan line at once.
func BenchmarkComb(b *testing.B) {
	for _, teeth := range []int64{10_000, 100_000} {
		outline := []geom.Point{{X: -10, Y: 10 * teeth}, {X: -10}}
		for i := range teeth {
			outline = append(outline, geom.Pt(0, 10*i), geom.Pt(5, 10*i+5))
		}
		comb := decompose.New(append(outline, geom.Pt(0, 10*teeth)))
		b.Run(fmt.Sprint(teeth), func(b *testing.B) {
			for b.Loop() {
				if _, sound := comb.Trapezoids(); !sound {
					b.Fatal("the comb is not sound")
				}
			}
		})
	}
}
