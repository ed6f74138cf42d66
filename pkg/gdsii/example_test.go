package gdsii_test

import (
	"bytes"
	"fmt"
	"log"

	"github.com/oasispipe/oasispipe/pkg/gdsii"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func Example() {
	var file bytes.Buffer
	w := gdsii.NewWriter(&file, gdsii.WriterOptions{})
	pad := layout.Shape{Kind: layout.Rect, Layer: layout.Layer{Number: 8}, Size: geom.Pt(400, 200)}
	for _, record := range []layout.Record{
		&layout.Header{Unit: 1000},
		&layout.Cell{Name: "TOP"},
		&layout.Element{Shape: pad, At: []geom.Point{{X: 0}, {X: 1000}}},
	} {
		if err := w.Write(record); err != nil {
			log.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		log.Fatal(err)
	}

	err := layout.Copy(layout.SinkFunc(func(record layout.Record) error {
		if e, ok := record.(*layout.Element); ok {
			fmt.Println(e.Kind, e.Layer, e.Size, e.At)
		}
		return nil
	}), gdsii.NewReader(&file, gdsii.ReaderOptions{}))
	if err != nil {
		log.Fatal(err)
	}
	// Output: rectangle 8/0 (400,200) [(0,0) (1000,0)]
}
