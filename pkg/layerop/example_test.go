package layerop_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/oasispipe/oasispipe/pkg/layerop"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
)

func Example() {
	const wireWithVia = `oasispipe - - 1 unit=1000
rectangle top 8/0 0 0 2000 400
rectangle top 19/0 100 100 200 200
oasispipe - - end
`
	src, err := layoutfile.NewReader(context.Background(), strings.NewReader(wireWithVia), layoutfile.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	program, err := layerop.Parse("200/0 = size(8/0, 0.05) not 19/0")
	if err != nil {
		log.Fatal(err)
	}
	discard := layout.SinkFunc(func(layout.Record) error { return nil })
	report, err := layerop.Run(discard, src, layerop.Options{Program: program})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s covers %.2f square microns\n", report.Layers[0].Layer, report.Layers[0].Area)
	// Output: 200/0 covers 1.01 square microns
}
