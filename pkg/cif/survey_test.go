package cif

import (
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
)

func TestDeletingSymbolsAgainstAScanOfAll(t *testing.T) {
	const numbers = 40
	random := testkit.Rand(1)
	var table symbolTable
	table.rewind()
	var bound [numbers]*symbol
	var defined [numbers]bool
	for step := range 5000 {
		number := random.Int64N(numbers)
		switch random.IntN(8) {
		case 0:
			table.deleteFrom(number)
			for n := number; n < numbers; n++ {
				if defined[n] {
					bound[n] = nil
					defined[n] = false
				}
			}
		case 1, 2:
			bound[number] = table.call(number).symbol
		default:
			bound[number] = table.define(number)
			defined[number] = true
		}
		for n, want := range bound {
			if got := table.current[int64(n)]; (got == nil) != (want == nil) || got != nil && got.symbol != want {
				t.Fatalf("after step %d, number %d is bound to %v, not %v", step, n, got, want)
			}
		}
	}
}
