package fill_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/oasispipe/oasispipe/pkg/fill"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
)

// A die of 400 um, whose only metal is a pad, gets squares of 2 to 4 um.
func Example() {
	const die = `oasispipe - - 1 unit=1000
rectangle chip 39/4 0 0 400000 400000
rectangle chip 8/0 20000 20000 60000 60000
oasispipe - - end
`
	src, err := layoutfile.NewReader(context.Background(), strings.NewReader(die), layoutfile.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	metal, err := layout.ParseLayers("8/0")
	if err != nil {
		log.Fatal(err)
	}
	rule := fill.Rule{
		Layers:     metal,
		FillLayer:  layout.Layer{Number: 8, Type: 22},
		Squares:    []fill.Square{{Size: 2000, Pitch: 5000}, {Size: 3000, Pitch: 5000}, {Size: 4000, Pitch: 5000}},
		KeepOut:    500,
		DieDensity: &fill.Bounds{Least: 0.35, Greatest: 0.6},
		Objective:  fill.Even,
	}
	// A layoutfile.File would take the layout here.
	dst := layout.SinkFunc(func(layout.Record) error { return nil })
	report, err := fill.Run(dst, src, fill.Options{Rules: []fill.Rule{rule}})
	if err != nil {
		log.Fatal(err)
	}
	layer := report.Layers[0]
	fmt.Printf("density %.2f becomes %.2f\n", layer.Die.Before, layer.Die.After)
	// Output: density 0.02 becomes 0.37
}
