package place

import "github.com/oasispipe/oasispipe/internal/container"

// bestFirst is a queue with the highest key first.
type bestFirst[T any] struct{ container.Heap[entry[T]] }

type entry[T any] struct {
	key  float64
	item T
}

func newBestFirst[T any]() *bestFirst[T] {
	higher := func(a, b entry[T]) bool { return a.key > b.key }
	return &bestFirst[T]{container.Heap[entry[T]]{Less: higher}}
}

// best returns the highest key, or 0 if the queue is empty.
func (q *bestFirst[T]) best() float64 {
	if q.Len() == 0 {
		return 0
	}
	return q.Least().key
}

func (q *bestFirst[T]) push(item T, key float64) { q.Push(entry[T]{key, item}) }

func (q *bestFirst[T]) pop() T { return q.Pop().item }
