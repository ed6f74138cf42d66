package content

import (
	"bytes"
	"maps"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// randomBoxes returns boxes of which many are equal. Their corners lie at multiples of step.
func randomBoxes(seed int, step int64) []geom.Box {
	random := testkit.Rand(seed)
	boxes := make([]geom.Box, random.IntN(1500))
	for i := range boxes {
		corner := geom.Pt(random.Int64N(20)-10, random.Int64N(20)-10).Mul(step)
		boxes[i] = geom.Box{Min: corner, Max: corner.Add(geom.Pt(1+random.Int64N(2), 1))}
	}
	return boxes
}

func gather(boxes []geom.Box) Elements {
	var b Builder
	for _, box := range boxes {
		b.AddRect(layout.Layer{}, box)
	}
	return b.Elements()
}

func TestEqualContentHasEqualBytes(t *testing.T) {
	for seed := range 50 {
		boxes := randomBoxes(seed, 1<<seed)
		want := Marshal(gather(boxes))
		testkit.Rand(seed).Shuffle(len(boxes), func(i, k int) { boxes[i], boxes[k] = boxes[k], boxes[i] })
		back, err := Unmarshal(Marshal(gather(boxes)), layout.Limits{})
		if err != nil || !bytes.Equal(Marshal(back), want) || Copies(back) != int64(len(boxes)) {
			t.Fatalf("seed %d: other bytes, or %v", seed, err)
		}
	}
}

func TestSubtractCountsStackedCopies(t *testing.T) {
	for seed := range 50 {
		a := randomBoxes(seed, 1<<seed)
		b := randomBoxes(-seed-1, 1<<seed)
		want, got := map[geom.Box]int{}, map[geom.Box]int{}
		for _, box := range a {
			want[box]++
		}
		for _, box := range b {
			want[box]--
		}
		maps.DeleteFunc(want, func(_ geom.Box, count int) bool { return count <= 0 })
		for _, e := range Subtract(gather(a), gather(b)) {
			for _, at := range e.At {
				got[geom.Box{Min: at, Max: at.Add(e.Size)}]++
			}
		}
		if !maps.Equal(got, want) {
			t.Fatalf("seed %d: %d boxes are left, not %d", seed, len(got), len(want))
		}
	}
}
