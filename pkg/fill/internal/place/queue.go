package place

// bestFirst is a binary heap with the highest key on top. Unlike container/heap
// it does not allocate for each item.
type bestFirst[T any] struct{ entries []entry[T] }

type entry[T any] struct {
	key  float64
	item T
}

func (q *bestFirst[T]) Len() int { return len(q.entries) }

// best returns the highest key, or 0 if the heap is empty.
func (q *bestFirst[T]) best() float64 {
	if len(q.entries) == 0 {
		return 0
	}
	return q.entries[0].key
}

func (q *bestFirst[T]) push(item T, key float64) {
	q.entries = append(q.entries, entry[T]{key, item})
	e := q.entries
	for k := len(e) - 1; k > 0 && e[(k-1)/2].key < key; k = (k - 1) / 2 {
		e[k], e[(k-1)/2] = e[(k-1)/2], e[k]
	}
}

func (q *bestFirst[T]) pop() T {
	e, n := q.entries, len(q.entries)-1
	top := e[0].item
	e[0], q.entries = e[n], e[:n]
	for k, child := 0, 1; child < n; k, child = child, 2*child+1 {
		if child+1 < n && e[child+1].key > e[child].key {
			child++
		}
		if e[child].key <= e[k].key {
			break
		}
		e[k], e[child] = e[child], e[k]
	}
	return top
}
