package container

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestHeapAgainstASortedList(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	heap := Heap[int]{Less: cmp.Less[int]}
	var list []int
	for range 5000 {
		item := random.IntN(200)
		switch step := random.IntN(5); {
		case step < 2 || len(list) == 0:
			heap.Push(item)
			list = append(list, item)
		case step == 2:
			heap.Replace(item)
			list[0] = item
		default:
			if got := heap.Pop(); got != list[0] {
				t.Fatalf("popped %d of %v", got, list)
			}
			list = list[1:]
		}
		slices.Sort(list)
		if heap.Len() != len(list) || len(list) > 0 && heap.Least() != list[0] {
			t.Fatalf("the heap is %v, want %v", heap.items, list)
		}
	}
}

func indexedKeys(random *rand.Rand, n int, mask uint64) []uint64 {
	keys := make([]uint64, n)
	for i := range keys {
		keys[i] = random.Uint64()&mask<<20 | uint64(i)
	}
	return keys
}

func TestRadixAgainstComparison(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	var radix Radix
	for range 200 {
		keys := indexedKeys(random, random.IntN(4*fewKeys), random.Uint64()>>random.IntN(65))
		want := slices.Sorted(slices.Values(keys))
		radix.SortIndexed(keys, 20)
		if !slices.Equal(keys, want) {
			t.Fatalf("SortIndexed leaves %d keys out of order", len(keys))
		}
		slices.Reverse(keys)
		radix.Sort(keys)
		if !slices.Equal(keys, want) {
			t.Fatalf("Sort leaves %d keys out of order", len(keys))
		}
	}
}

func TestBitSet(t *testing.T) {
	set := NewBitSet(129)
	for _, i := range []int{0, 63, 64, 128} {
		set.Add(i)
	}
	set.Remove(63)
	for i := range 129 {
		if set.Has(i) != (i%64 == 0) {
			t.Errorf("Has(%d) is %v", i, set.Has(i))
		}
	}
}

func BenchmarkSort(b *testing.B) {
	keys := indexedKeys(rand.New(rand.NewPCG(3, 3)), 100000, 1<<40-1)
	for name, sort := range map[string]func([]uint64){"radix": new(Radix).Sort, "slices": slices.Sort[[]uint64]} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				sort(slices.Clone(keys))
			}
		})
	}
}

func TestAListKeepsItsItemsInPlace(t *testing.T) {
	var list List[int]
	list.Append(7)
	first := list.At(0)
	*list.Reach(3 * pageItems) = 8
	list.Append(9)
	want := make([]int, 3*pageItems)
	want[0] = 7
	want = append(want, 8, 9)
	var got []int
	for _, item := range list.All() {
		got = append(got, item)
	}
	if !slices.Equal(got, want) || list.Len() != len(want) || first != list.At(0) {
		t.Errorf("a list of %d items has changed", list.Len())
	}
}
