package fracture_test

import (
	"fmt"
	"io"
	"log"
	"time"

	"github.com/oasispipe/oasispipe/pkg/fracture"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A recordList is a layout in memory. Package layoutfile opens those in files.
type recordList []layout.Record

func (l *recordList) Next() (layout.Record, error) {
	if len(*l) == 0 {
		return nil, io.EOF
	}
	record := (*l)[0]
	*l = (*l)[1:]
	return record, nil
}

// letterU returns a layout with a U of 30 by 30 microns.
func letterU() layout.Source {
	shape, at := layout.NewPolygon(layout.Layer{Number: 1}, []geom.Point{
		{X: 0, Y: 0}, {X: 30, Y: 0}, {X: 30, Y: 30}, {X: 20, Y: 30}, {X: 20, Y: 10}, {X: 10, Y: 10}, {X: 10, Y: 30}, {X: 0, Y: 30},
	})
	return &recordList{&layout.Header{Unit: 1}, &layout.Cell{Name: "top"}, &layout.Element{Shape: shape, At: []geom.Point{at}}}
}

var discard = layout.SinkFunc(func(layout.Record) error { return nil })

// A U is three rectangles, or an L and a rectangle.
func ExampleRectmap() {
	for _, options := range []fracture.Options{{}, {LShapes: true}} {
		report, err := fracture.Rectmap(discard, letterU(), options)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(report.Total.Shots)
	}
	// Output:
	// 3
	// 2
}

func ExampleRectmap_writeFields() {
	report, err := fracture.Rectmap(discard, letterU(), fracture.Options{
		Field: 20,
		Beam:  &fracture.Beam{Doses: []fracture.Dose{{Charge: 300}}, Current: 1, FieldSettling: time.Second},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, field := range report.Fields.List {
		fmt.Printf("column %d, row %d: %d\n", field.Column, field.Row, field.Shots)
	}
	fmt.Printf("%.1f seconds\n", 3600*report.WriteTime.Hours)
	// Output:
	// column 0, row 0: 2
	// column 1, row 0: 1
	// column 1, row 1: 1
	// column 0, row 1: 1
	// 6.1 seconds
}
