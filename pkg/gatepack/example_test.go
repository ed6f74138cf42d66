package gatepack_test

import (
	"fmt"
	"strings"

	"github.com/oasispipe/oasispipe/pkg/cif"
	"github.com/oasispipe/oasispipe/pkg/gatepack"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func Example() {
	const dies = `DS 1; 9 wide; L CMF; B 200 100 100 50; DF;
DS 2; 9 small; L CMF; B 100 100 50 50; DF; E`
	src := cif.NewReader(strings.NewReader(dies), int64(len(dies)), cif.ReaderOptions{})
	discard := layout.SinkFunc(func(layout.Record) error { return nil })
	report, err := gatepack.Run(discard, src, gatepack.Options{
		Dies:     []gatepack.Die{{Cell: "wide", Mode: gatepack.AtOrigin}},
		Cells:    []string{"small", "small"},
		MaxWidth: 2000,
	})
	if err != nil {
		fmt.Println(err)
		return
	}
	for _, cell := range report.Cells {
		fmt.Println(cell.Name, cell.Origin.X, cell.Origin.Y)
	}
	// Output:
	// wide 0 0
	// small 0 1000
	// small 1000 1000
}
