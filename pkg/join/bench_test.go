package join_test

import (
	"fmt"
	"testing"

	"github.com/oasispipe/oasispipe/pkg/join"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// BenchmarkManyCells shows how time grows with the number of cells, half of
// which clash.
func BenchmarkManyCells(b *testing.B) {
	for _, n := range []int64{10_000, 100_000} {
		first := library()
		second := library()
		top := []layout.Record{cell("top")}
		for i := range n {
			name := fmt.Sprint("c", i)
			first = append(first, cell(name), square(1, i))
			second = append(second, cell(name), square(1+i%2, i))
			top = append(top, place(name, i))
		}
		first = append(first, top...)
		second = append(second, top...)
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				report, err := join.Run(layout.SinkFunc(func(layout.Record) error { return nil }), inputs(first, second), join.Options{})
				if err != nil || report.Renamed != int(n/2+1) {
					b.Fatal(report.Renamed, err)
				}
			}
		})
	}
}
