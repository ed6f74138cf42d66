package rectpack

import (
	"cmp"
	"fmt"
	"slices"
)

// The names of the methods and of the orders, by their values.
var (
	MethodNames = []string{"best", "stack", "tree", "grid"}
	OrderNames  = []string{"auto", "height", "width", "side", "area"}
)

// ParseOptions returns the options for a method, an order and an effort of 1
// to 3. Empty names and 0 are the defaults.
func ParseOptions(method, order string, effort int) (Options, error) {
	m := slices.Index(MethodNames, cmp.Or(method, MethodNames[Best]))
	o := slices.Index(OrderNames, cmp.Or(order, OrderNames[AnyOrder]))
	switch {
	case m < 0:
		return Options{}, fmt.Errorf("the method %q is not one of %q", method, MethodNames)
	case o < 0:
		return Options{}, fmt.Errorf("the sort order %q is not one of %q", order, OrderNames)
	case Method(m) == Best && Order(o) != AnyOrder:
		return Options{}, fmt.Errorf("a sort order needs one of the methods %q", MethodNames[Stack:])
	case effort < 0 || effort > 3:
		return Options{}, fmt.Errorf("the effort %d is not 1, 2 or 3", effort)
	}
	return Options{Method: Method(m), Order: Order(o), Effort: [...]float64{1, 0.1, 1, 10}[effort]}, nil
}
