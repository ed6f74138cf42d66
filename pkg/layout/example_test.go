package layout_test

import (
	"fmt"
	"log"

	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func ExampleElement_Copies() {
	e := layout.Element{
		Shape: layout.Shape{Kind: layout.Circle, Radius: 5},
		At:    []geom.Point{geom.Pt(0, 0), geom.Pt(0, 100)},
		Rep:   &layout.Repetition{N: 2, M: 1, A: geom.Pt(30, 0)},
	}
	for at := range e.Copies() {
		fmt.Print(at)
	}
	// Output: (0,0)(30,0)(0,100)(30,100)
}

func ExampleNewPolygon() {
	// The outline may start anywhere and run either way.
	shape, at := layout.NewPolygon(layout.Layer{Number: 8}, []geom.Point{geom.Pt(10, 50), geom.Pt(40, 20), geom.Pt(10, 20)})
	fmt.Println(shape.Kind, at, shape.Points)
	// Output: polygon (10,20) [(0,0) (30,0) (0,30)]
}

func ExampleParseLayers() {
	metals, err := layout.ParseLayers("8/0,10/*")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(metals.Has(layout.Layer{Number: 10, Type: 22}), metals.Has(layout.Layer{Number: 8, Type: 25}))
	// Output: true false
}
