// Package container has the data structures of the hot loops: a heap that does
// not allocate for each item, a radix sort, a bit set and a list in pages.
package container

// A Heap gives its least item first.
type Heap[T any] struct {
	// Less must be set before the first Push.
	Less  func(a, b T) bool
	items []T
}

// Len returns the number of items.
func (h *Heap[T]) Len() int { return len(h.items) }

// Reset empties the heap and keeps its memory.
func (h *Heap[T]) Reset() { h.items = h.items[:0] }

// Least returns the item that Pop would. The heap must not be empty.
func (h *Heap[T]) Least() T { return h.items[0] }

// Push adds an item.
func (h *Heap[T]) Push(item T) {
	h.items = append(h.items, item)
	hole := len(h.items) - 1
	for hole > 0 {
		parent := (hole - 1) / 2
		if !h.Less(item, h.items[parent]) {
			break
		}
		h.items[hole] = h.items[parent]
		hole = parent
	}
	h.items[hole] = item
}

// Pop removes the least item and returns it.
func (h *Heap[T]) Pop() T {
	least := h.items[0]
	last := h.items[len(h.items)-1]
	h.items = h.items[:len(h.items)-1]
	if len(h.items) > 0 {
		h.Replace(last)
	}
	return least
}

// Replace puts an item in the place of the least, faster than Pop and Push.
func (h *Heap[T]) Replace(item T) {
	items, hole := h.items, 0
	for child := 1; child < len(items); child = 2*hole + 1 {
		if child+1 < len(items) && h.Less(items[child+1], items[child]) {
			child++
		}
		if !h.Less(items[child], item) {
			break
		}
		items[hole] = items[child]
		hole = child
	}
	items[hole] = item
}
