package partition

import "slices"

// A fence finds the vertical segments that a horizontal one meets. It is a
// segment tree over y, each of whose nodes lists its segments from left to
// right. A stepped circle has a crossing for every pair of steps, so the
// crossings are never listed.
type fence struct {
	posts   []segment // from left to right
	heights []int64   // of their ends; leaf 2i is height i, leaf 2i+1 what lies above it
	first   []int32   // of each node's entries
	entries []int32
}

func newFence(posts []segment) *fence {
	f := &fence{posts: posts, heights: make([]int64, 0, 2*len(posts))}
	for _, p := range posts {
		f.heights = append(f.heights, p.lo, p.hi)
	}
	slices.Sort(f.heights)
	f.heights = slices.Compact(f.heights)
	f.first = make([]int32, 4*len(f.heights)+1)
	for _, p := range posts {
		f.cover(p, func(node int) { f.first[node]++ })
	}
	for node := range f.first[1:] {
		f.first[node+1] += f.first[node]
	}
	f.entries = make([]int32, f.first[len(f.first)-1])
	for i, p := range slices.Backward(posts) {
		f.cover(p, func(node int) {
			f.first[node]--
			f.entries[f.first[node]] = int32(i)
		})
	}
	return f
}

// leaf returns the node for a height, or 0 if it is below all posts.
func (f *fence) leaf(y int64) int {
	i, on := slices.BinarySearch(f.heights, y)
	switch {
	case on:
		return 2 * (len(f.heights) + i)
	case i == 0:
		return 0
	}
	return 2*(len(f.heights)+i) - 1
}

func (f *fence) cover(p segment, visit func(node int)) {
	for lo, hi := f.leaf(p.lo), f.leaf(p.hi)+1; lo < hi; lo, hi = (lo+1)/2, hi/2 {
		if lo%2 == 1 {
			visit(lo)
		}
		if hi%2 == 1 {
			visit(hi - 1)
		}
	}
}

// A stock is the posts of a fence that have not been taken.
type stock struct {
	*fence
	taken []bool
	skip  []int32 // for each entry, how many from it on are known to be taken
}

func (f *fence) stock() *stock {
	return &stock{f, make([]bool, len(f.posts)), make([]int32, len(f.entries))}
}

func (s *stock) refill() {
	clear(s.taken)
	clear(s.skip)
}

// find returns a post in stock that h meets, ends included, or -1.
func (s *stock) find(h segment) int32 {
	for node := s.leaf(h.at); node > 0; node /= 2 {
		start := s.first[node]
		end := s.first[node+1]
		for hi := end; start < hi; {
			if mid := (start + hi) / 2; s.posts[s.entries[mid]].at < h.lo {
				start = mid + 1
			} else {
				hi = mid
			}
		}
		i := start
		for i < end && s.taken[s.entries[i]] {
			i += max(s.skip[i], 1)
		}
		for j := start; j < i; {
			next := j + max(s.skip[j], 1)
			s.skip[j] = i - j
			j = next
		}
		if i < end && s.posts[s.entries[i]].at <= h.hi {
			return s.entries[i]
		}
	}
	return -1
}

func (s *stock) take(h segment) int32 {
	post := s.find(h)
	if post >= 0 {
		s.taken[post] = true
	}
	return post
}

// meets reports whether h meets a post in stock. A nil stock has none.
func (s *stock) meets(h segment) bool { return s != nil && s.find(h) >= 0 }

// independent returns the vertical chords of a largest set of chords that do
// not meet. It augments a matching by depth-first searches that share their
// marks within a round. By König's theorem, the chords wanted are those that
// the last round, which finds no path, does not reach.
func independent(horizontal, vertical []segment) *stock {
	if len(vertical) == 0 {
		return nil
	}
	f := newFence(vertical)
	unreached, unmatched := f.stock(), f.stock()
	mate := make([]segment, len(vertical))
	var augment func(h segment) bool
	augment = func(h segment) bool {
		v := unmatched.take(h)
		if v >= 0 {
			unreached.taken[v] = true
		}
		for v < 0 {
			v = unreached.take(h)
			if v < 0 {
				return false
			}
			if !augment(mate[v]) {
				v = -1
			}
		}
		mate[v] = h
		return true
	}
	for {
		free := len(horizontal)
		horizontal = slices.DeleteFunc(horizontal, augment)
		if len(horizontal) == free {
			return unreached
		}
		unreached.refill()
	}
}
