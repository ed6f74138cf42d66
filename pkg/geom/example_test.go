package geom_test

import (
	"fmt"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

// An outline has one standard form, however it was drawn.
func ExampleNormalize() {
	clockwise := []geom.Point{{X: 4, Y: 0}, {X: 2, Y: 0}, {X: 0, Y: 0}, {X: 0, Y: 3}}
	fmt.Println(geom.Normalize(clockwise))
	// Output: [(0,0) (4,0) (0,3)]
}

// A placement mirrors about the x axis first, and then turns.
func ExampleNewTransform() {
	t := geom.NewTransform(true, 90, 1)
	fmt.Println(t.OnGrid(), t.Orient.Apply(geom.Pt(5, 1)))
	// Output: true (1,5)
}
