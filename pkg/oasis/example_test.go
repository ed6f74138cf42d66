package oasis_test

import (
	"bytes"
	"fmt"
	"log"

	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/oasis"
)

// An array of a million squares is written, checked and read back, folded all the way.
func Example() {
	var file bytes.Buffer
	w := oasis.NewWriter(&file, oasis.WriterOptions{LegalStrings: true})
	for _, record := range []layout.Record{
		&layout.Header{Unit: 1000},
		&layout.Cell{Name: "TOP"},
		&layout.Element{
			Shape: layout.Shape{Kind: layout.Rect, Layer: layout.Layer{Number: 8}, Size: geom.Pt(50, 50)},
			At:    []geom.Point{{X: 0, Y: 0}},
			Rep:   &layout.Repetition{N: 1000, M: 1000, A: geom.Pt(100, 0), B: geom.Pt(0, 100)},
		},
	} {
		if err := w.Write(record); err != nil {
			log.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		log.Fatal(err)
	}

	data := bytes.NewReader(file.Bytes())
	if err := oasis.Check(data, data.Size(), layout.Limits{}, func(v *layout.InputError) { fmt.Println(v) }); err != nil {
		log.Fatal(err)
	}
	show := layout.SinkFunc(func(record layout.Record) error {
		if e, ok := record.(*layout.Element); ok {
			fmt.Println(e.Count(), "copies of a", e.Kind, "on", e.Layer)
		}
		return nil
	})
	if err := layout.Copy(show, oasis.NewReader(data, data.Size(), oasis.ReaderOptions{})); err != nil {
		log.Fatal(err)
	}
	// Output: 1000000 copies of a rectangle on 8/0
}
