package rectpack

import (
	"iter"
	"slices"
	"sort"
)

// space is an empty rectangle.
type space struct{ x0, y0, x1, y1 int64 }

func (s space) size() Size { return Size{s.x1 - s.x0, s.y1 - s.y0} }

func (s space) holds(c Size) bool { return s.size().holds(c) }

func (s Size) holds(c Size) bool { return c.W <= s.W && c.H <= s.H }

func (s space) contains(t space) bool {
	return s.x0 <= t.x0 && s.y0 <= t.y0 && t.x1 <= s.x1 && t.y1 <= s.y1
}

func (s space) overlaps(t space) bool {
	return s.x0 < t.x1 && t.x0 < s.x1 && s.y0 < t.y1 && t.y0 < s.y1
}

// lower reports whether s starts below t, or as low and further left.
func (s space) lower(t space) bool { return s.y0 < t.y0 || s.y0 == t.y0 && s.x0 < t.x0 }

// chunkSpaces is the most spaces in a chunk.
const chunkSpaces = 96

// A spaceList keeps spaces in chunks, each with a summary by which a search can
// pass it over. Most spaces are old gaps that are too small for what is asked.
// No chunk is empty, unless the list is: it then has one.
type spaceList struct{ chunks []*chunk }

type chunk struct {
	spaces []space
	// hull lies around the spaces, and each of them fits into one of largest. Both
	// may be too generous, since spaces go more often than they are brought up to date.
	hull    space
	largest []Size
}

func newSpaceList(first space) *spaceList {
	return &spaceList{[]*chunk{newChunk([]space{first})}}
}

func newChunk(spaces []space) *chunk {
	c := &chunk{spaces: spaces}
	c.summarize()
	return c
}

func (c *chunk) summarize() {
	c.hull = space{maxArea, maxArea, 0, 0}
	c.largest = c.largest[:0]
	for _, s := range c.spaces {
		c.note(s)
	}
}

// note makes the summary cover a space.
func (c *chunk) note(s space) {
	c.hull = space{min(c.hull.x0, s.x0), min(c.hull.y0, s.y0), max(c.hull.x1, s.x1), max(c.hull.y1, s.y1)}
	if size := s.size(); !c.mayHold(size) {
		c.largest = append(slices.DeleteFunc(c.largest, size.holds), size)
	}
}

func (c *chunk) mayHold(size Size) bool {
	for _, large := range c.largest {
		if large.holds(size) {
			return true
		}
	}
	return false
}

// first returns the index of the first space that holds a size, or -1.
func (c *chunk) first(size Size) int {
	if !c.mayHold(size) {
		return -1
	}
	i := slices.IndexFunc(c.spaces, func(s space) bool { return s.holds(size) })
	if i < 0 {
		c.summarize()
	}
	return i
}

func (l *spaceList) clone() *spaceList {
	chunks := make([]*chunk, len(l.chunks))
	for i, c := range l.chunks {
		chunks[i] = &chunk{slices.Clone(c.spaces), c.hull, slices.Clone(c.largest)}
	}
	return &spaceList{chunks}
}

func (l *spaceList) len() (n int) {
	for _, c := range l.chunks {
		n += len(c.spaces)
	}
	return n
}

// replace puts spaces in the place of spaces[from:to] of the k-th chunk.
func (l *spaceList) replace(k, from, to int, spaces ...space) {
	c := l.chunks[k]
	c.spaces = slices.Replace(c.spaces, from, to, spaces...)
	for _, s := range spaces {
		c.note(s)
	}
	switch half := len(c.spaces) / 2; {
	case len(c.spaces) > chunkSpaces:
		l.chunks = slices.Insert(l.chunks, k+1, newChunk(slices.Clone(c.spaces[half:])))
		c.spaces = c.spaces[:half]
		c.summarize()
	case len(c.spaces) == 0 && len(l.chunks) > 1:
		l.chunks = slices.Delete(l.chunks, k, k+1)
	}
}

// holding yields the spaces that hold a size, in order.
func (l *spaceList) holding(size Size) iter.Seq[space] {
	return func(yield func(space) bool) {
		for _, c := range l.chunks {
			for i := c.first(size); i >= 0 && i < len(c.spaces); i++ {
				if s := c.spaces[i]; s.holds(size) && !yield(s) {
					return
				}
			}
		}
	}
}

// occupy takes used out of a list of maximal empty rectangles, which is sorted by
// space.lower. It drops those that cannot hold least.
func (l *spaceList) occupy(used space, least Size) {
	// What is left of a space touches used, and so does any that contains it.
	around := space{used.x0 - 1, used.y0 - 1, used.x1 + 1, used.y1 + 1}
	var parts, touching []space
	for k, c := range slices.Backward(l.chunks) {
		if !c.hull.overlaps(around) {
			continue
		}
		kept := 0
		for _, s := range c.spaces {
			if s.overlaps(used) {
				parts = append(parts, space{s.x0, s.y0, used.x0, s.y1}, space{used.x1, s.y0, s.x1, s.y1},
					space{s.x0, s.y0, s.x1, used.y0}, space{s.x0, used.y1, s.x1, s.y1})
				continue
			}
			if s.overlaps(around) {
				touching = append(touching, s)
			}
			c.spaces[kept] = s
			kept++
		}
		if kept < len(c.spaces) {
			l.replace(k, kept, len(c.spaces))
			c.summarize()
		}
	}
	for i, part := range parts {
		covers := func(s space) bool { return s.contains(part) }
		if part.holds(least) && !slices.ContainsFunc(parts[i+1:], covers) && !slices.ContainsFunc(touching, covers) {
			touching = append(touching, part)
			l.insert(part)
		}
	}
}

// insert adds a space to a list that is sorted by space.lower.
func (l *spaceList) insert(s space) {
	k := sort.Search(len(l.chunks)-1, func(k int) bool { return s.lower(l.chunks[k+1].spaces[0]) })
	spaces := l.chunks[k].spaces
	i := sort.Search(len(spaces), func(i int) bool { return s.lower(spaces[i]) })
	l.replace(k, i, i, s)
}
