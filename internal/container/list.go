package container

import "iter"

// pageItems makes a page of any item a whole number of the allocator's own pages.
const pageItems = 1024

// A List grows page by page. Unlike a slice it has no room to spare, is never in
// memory twice, and does not move its items. The zero value is ready.
type List[T any] struct {
	pages []*[pageItems]T
	len   int
}

// Len returns the number of items.
func (l *List[T]) Len() int { return l.len }

// At returns the place of item i, which must be below Len.
func (l *List[T]) At(i int) *T { return &l.pages[uint(i)/pageItems][uint(i)%pageItems] }

// Reach is At, but first appends zero items until there is an item i.
func (l *List[T]) Reach(i int) *T {
	for len(l.pages)*pageItems <= i {
		l.pages = append(l.pages, new([pageItems]T))
	}
	l.len = max(l.len, i+1)
	return l.At(i)
}

// Append adds an item at the end.
func (l *List[T]) Append(item T) { *l.Reach(l.len) = item }

// All yields the items with their numbers.
func (l *List[T]) All() iter.Seq2[int, T] {
	return func(yield func(int, T) bool) {
		for i := range l.len {
			if !yield(i, *l.At(i)) {
				return
			}
		}
	}
}
