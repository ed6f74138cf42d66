package check_test

import (
	"fmt"
	"strings"

	"github.com/oasispipe/oasispipe/pkg/check"
	"github.com/oasispipe/oasispipe/pkg/cif"
)

func Example() {
	const design = "DS 1; 9 pad; L CMF; B 200 100 100 50; B 20 20 205 50; DF; C 1; E"
	src := cif.NewReader(strings.NewReader(design), int64(len(design)), cif.ReaderOptions{})
	report, err := check.Run(src, check.Options{Top: "pad", Grid: 0.1, Box: &check.Box{X1: 2, Y1: 1}})
	if err != nil {
		fmt.Println(err)
		return
	}
	for _, offence := range report.Offences {
		fmt.Printf("%s: layer %s: %s\n", offence.Rule, offence.Layer, offence.Message)
	}
	// Output:
	// grid: layer CMF: the rectangle is off the grid of 0.1 um
	// outside: layer CMF: the rectangle is not within the box
}
