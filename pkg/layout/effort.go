package layout

import "fmt"

// An Effort trades time for bytes. The zero value means Balanced.
type Effort int

// The efforts, as --effort numbers them.
const (
	Fast Effort = iota + 1
	Balanced
	Smallest
)

// Resolve returns the effort that e stands for, or an error if there is none.
func (e Effort) Resolve() (Effort, error) {
	switch e {
	case 0:
		return Balanced, nil
	case Fast, Balanced, Smallest:
		return e, nil
	}
	return 0, fmt.Errorf("effort %d is not one of 1, 2 and 3", e)
}
