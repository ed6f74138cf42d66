package maskcolor_test

import (
	"fmt"
	"strings"

	"github.com/oasispipe/oasispipe/pkg/cif"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/maskcolor"
)

func Example() {
	// Each of four squares is too near the other three, so one needs e-beam.
	const squares = "L CMF; B 10 10 0 0; B 10 10 12 0; B 10 10 0 12; B 10 10 12 12; E"
	src := cif.NewReader(strings.NewReader(squares), int64(len(squares)), cif.ReaderOptions{})
	discard := layout.SinkFunc(func(layout.Record) error { return nil })
	report, err := maskcolor.Run(discard, src, maskcolor.Options{Distance: 50})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(report)
	// Output: 4 polygons, 6 conflicts: A 1, B 1, C 1, E 1, proven optimal
}
