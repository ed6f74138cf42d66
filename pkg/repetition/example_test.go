package repetition_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/oasispipe/oasispipe/pkg/cif"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/repetition"
)

func ExampleRun() {
	text := "DS 1; 9 fill; L L1D0;"
	for i := range 12 {
		text += fmt.Sprintf("B 20 20 %d %d;", i%4*50, i/4*70)
	}
	text += "DF; E"
	src := cif.NewReader(strings.NewReader(text), int64(len(text)), cif.ReaderOptions{})

	show := layout.SinkFunc(func(record layout.Record) error {
		if e, ok := record.(*layout.Element); ok {
			fmt.Println(e.Rep.N, "columns and", e.Rep.M, "rows")
		}
		return nil
	})
	report, err := repetition.Run(show, src, repetition.Options{KeepHierarchy: true})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(report.Copies, "copies in", report.Records, "record")
	// Output:
	// 4 columns and 3 rows
	// 12 copies in 1 record
}
