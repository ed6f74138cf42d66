package filter_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/oasispipe/oasispipe/pkg/filter"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
)

func ExampleRun() {
	const text = `oasispipe - - 1 unit=1000
rectangle via 8/0 0 0 10 10
rectangle via 9/0 0 0 10 10
placement top - 100 200 via
oasispipe - - end
`
	src, err := layoutfile.NewReader(context.Background(), strings.NewReader(text), layoutfile.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = src.Close() }()
	layers, err := layout.ParseLayers("8/*")
	if err != nil {
		log.Fatal(err)
	}
	list := layout.SinkFunc(func(record layout.Record) error {
		if e, ok := record.(*layout.Element); ok {
			fmt.Println(e.Kind, e.Layer, e.At)
		}
		return nil
	})
	if err := filter.Run(list, src, filter.Options{Flatten: true, Layers: layers}); err != nil {
		log.Fatal(err)
	}
	// Output: rectangle 8/0 [(100,200)]
}
