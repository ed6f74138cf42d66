package check

import (
	"testing"

	"github.com/google/btree"

	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

func anyPairCrosses(line []geom.Point) bool {
	segments := segmentsOf(withoutStraightJoints(line))
	for i, s := range segments {
		for _, t := range segments[:i] {
			if s.crosses(t) {
				return true
			}
		}
	}
	return false
}

// On a small grid, lines touch and run along themselves all the time. They grow
// by steps that do not cross, and every step that is tried is a case.
func TestTheSweepEqualsTryingAllPairs(t *testing.T) {
	var verdicts [2]int
	for seed := range 600 {
		random := testkit.Rand(seed)
		side := int64(3 + seed%7)
		var line []geom.Point
		for range 60 {
			longer := append(line[:len(line):len(line)], geom.Pt(random.Int64N(side), random.Int64N(side)))
			want := anyPairCrosses(longer)
			if got := crossesItself(longer); got != want {
				t.Fatalf("%v crosses itself: %v", longer, got)
			}
			if want {
				verdicts[1]++
				continue
			}
			verdicts[0]++
			line = longer
		}
	}
	if min(verdicts[0], verdicts[1]) < 5000 {
		t.Errorf("the cases are one-sided: %v", verdicts)
	}
}

// The boxes of all long strokes of a slanted meander overlap.
func TestASlantedMeanderTakesFewSteps(t *testing.T) {
	steps := func(turns int64) (steps int) {
		const run = 1 << 30
		var line []geom.Point
		for i := range turns {
			x := 40 * i
			line = append(line, geom.Pt(x, 0), geom.Pt(x+run, run), geom.Pt(x+run+20, run), geom.Pt(x+20, 0))
		}
		counting := sweep{btree.NewG(8, func(s, t *segment) bool {
			steps++
			return s.leftOf(t)
		})}
		if counting.findsCrossing(segmentsOf(line)) {
			t.Error("the meander crosses itself")
		}
		return steps
	}
	if few, many := steps(1000), steps(10_000); many > 15*few {
		t.Errorf("%d steps, and %d for ten times the turns", few, many)
	}
}
