package dxf_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/oasispipe/oasispipe/pkg/dxf"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Three loose lines of a drawing in millimetres become one triangle.
func ExampleNewReader() {
	drawing := strings.Join(strings.Fields(`0 SECTION 2 ENTITIES
		0 LINE 8 L8D0 10 0 20 0 11 2 21 0
		0 LINE 8 L8D0 10 0 20 1 11 2 21 0
		0 LINE 8 L8D0 10 0 20 0 11 0 21 1
		0 ENDSEC 0 EOF`), "\n")
	reader := dxf.NewReader(strings.NewReader(drawing), dxf.ReaderOptions{Unit: 1000})
	show := layout.SinkFunc(func(record layout.Record) error {
		if e, ok := record.(*layout.Element); ok {
			fmt.Println(e.Kind, e.Layer, e.Points)
		}
		return nil
	})
	if err := layout.Copy(show, reader); err != nil {
		log.Fatal(err)
	}
	// Output: polygon 8/0 [(0,0) (2000000,0) (0,1000000)]
}
