package pattern_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/oasispipe/oasispipe/pkg/cif"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/pattern"
)

// A via and its two pads recur together, and come to share one list of positions.
func ExampleRun() {
	text := "DS 1; 9 vias;"
	for _, at := range []string{"0 0", "700 90", "230 1400", "3100 520"} {
		text += "L L1D0; B 40 30 " + at + "; L L2D0; B 20 20 " + at + "; L L3D0; B 30 40 " + at + ";"
	}
	text += "DF; E"
	src := cif.NewReader(strings.NewReader(text), int64(len(text)), cif.ReaderOptions{})

	show := layout.SinkFunc(func(record layout.Record) error {
		if e, ok := record.(*layout.Element); ok {
			fmt.Println(e.Layer, "at a list of", len(e.Rep.Offsets))
		}
		return nil
	})
	if _, err := pattern.Run(show, src, pattern.Options{KeepHierarchy: true}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// 1/0 at a list of 4
	// 2/0 at a list of 4
	// 3/0 at a list of 4
}
