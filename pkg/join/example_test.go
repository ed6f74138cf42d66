package join_test

import (
	"fmt"
	"strings"

	"github.com/oasispipe/oasispipe/pkg/cif"
	"github.com/oasispipe/oasispipe/pkg/join"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func Example() {
	read := func(text string) layout.Source {
		return cif.NewReader(strings.NewReader(text), int64(len(text)), cif.ReaderOptions{})
	}
	inputs := []join.Input{
		{Name: "a.cif", Source: read("DS 1; 9 pad; L CMF; B 90 90 0 0; DF; C 1; E")},
		{Name: "b.cif", Source: read("DS 1; 9 pad; L CMF; B 80 80 0 0; DF; C 1; E")},
	}
	discard := layout.SinkFunc(func(layout.Record) error { return nil })
	report, err := join.Run(discard, inputs, join.Options{Clash: join.Rename})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(report.Changes[0])
	// Output: b.cif: cell "pad" becomes "pad$1"
}
