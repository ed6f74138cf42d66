package matching

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestCoverIsMinimal(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		left, right := 1+random.IntN(8), 1+random.IntN(8)
		edges := make([]Edge, random.IntN(20))
		for i := range edges {
			edges[i] = Edge{int32(random.IntN(left)), int32(random.IntN(right))}
		}
		want := left
		for chosen := range uint(1) << left {
			var forced uint
			for _, e := range edges {
				forced |= (^chosen >> e.Left & 1) << e.Right
			}
			want = min(want, bits.OnesCount(chosen)+bits.OnesCount(forced))
		}
		m := New(left, right, edges)
		inLeft, inRight := m.Cover()
		if slices.ContainsFunc(edges, func(e Edge) bool { return !inLeft[e.Left] && !inRight[e.Right] }) {
			t.Fatalf("%v: an edge is not covered", edges)
		}
		got := len(slices.DeleteFunc(slices.Concat(inLeft, inRight), func(in bool) bool { return !in }))
		if got != want || m.Size() != want {
			t.Fatalf("%v: cover of %d, matching of %d, want %d", edges, got, m.Size(), want)
		}
	}
}
