package compare_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/oasispipe/oasispipe/pkg/compare"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
)

func ExampleLayouts() {
	open := func(shapes string) *layoutfile.Reader {
		text := "oasispipe - - 1 unit=1000\n" + shapes + "\noasispipe - - end\n"
		reader, err := layoutfile.NewReader(context.Background(), strings.NewReader(text), layoutfile.ReadOptions{})
		if err != nil {
			log.Fatal(err)
		}
		return reader
	}
	// A row of three squares, and the first two of them.
	a := open("rectangle top 8/0 0 0 100 100 array=3,1;500,0;0,0")
	defer func() { _ = a.Close() }()
	b := open("rectangle top 8/0 0 0 100 100\nrectangle top 8/0 500 0 100 100")
	defer func() { _ = b.Close() }()

	report, err := compare.Layouts(a, b, compare.Options{Summarize: true})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("equal:", report.Equal)
	fmt.Println(report.Differences[0])
	fmt.Println("removed:", report.Summary.Layers[0].Removed)
	// Output:
	// equal: false
	// cell "top", layer 8/0, at (1000,0): rectangle 100 x 100: in A only
	// removed: 1
}
