package stream_test

import (
	"bytes"
	"fmt"
	"log"

	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/stream"
)

// A stream is written and read one record at a time. An array stays one record.
func Example() {
	var pipe bytes.Buffer
	out := stream.NewWriter(&pipe)
	for _, record := range []layout.Record{
		&layout.Header{Unit: 1000},
		&layout.Cell{Name: "top"},
		&layout.Element{
			Shape: layout.Shape{Kind: layout.Rect, Layer: layout.Layer{Number: 8}, Size: geom.Pt(200, 100)},
			At:    []geom.Point{geom.Pt(0, 0)},
			Rep:   &layout.Repetition{N: 1000, M: 1000, A: geom.Pt(400, 0), B: geom.Pt(0, 300)},
		},
	} {
		if err := out.Write(record); err != nil {
			log.Fatal(err)
		}
	}
	if err := out.Close(); err != nil {
		log.Fatal(err)
	}

	show := layout.SinkFunc(func(record layout.Record) error {
		if e, ok := record.(*layout.Element); ok {
			fmt.Println(e.Count(), "copies of a", e.Kind, "on", e.Layer, "within", e.Extent())
		}
		return nil
	})
	if err := layout.Copy(show, stream.NewReader(&pipe, stream.ReaderOptions{})); err != nil {
		log.Fatal(err)
	}
	// Output: 1000000 copies of a rectangle on 8/0 within (0,0)-(399800,299800)
}
