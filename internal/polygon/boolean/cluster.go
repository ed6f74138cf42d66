package boolean

import (
	"math"
	"math/bits"
	"slices"

	"github.com/oasispipe/oasispipe/internal/container"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A clusterer groups items whose boxes touch, directly or through others. It
// takes them in batches, and is fastest if their lower edges ascend.
type clusterer struct {
	// open are the clusters that later items may still reach. The boxes of theirs
	// that reach that high are in front, and owner says whose each is.
	open  [][]item
	front []geom.Box
	owner []int32

	sets    container.Forest // of the open clusters, then the new items
	heights []int64          // for each item of a batch, the lowest edge of it and all later ones
	fences  []int64
	lanes   [][]entry // the boxes that reach the current height, between the fences
}

type entry struct {
	left, right, top int64
	set              int32
}

// hides reports whether all that will touch f touches e too.
func (e entry) hides(f entry) bool { return e.left <= f.left && f.right <= e.right && f.top <= e.top }

// take adds a batch, and returns the clusters that end below next. No later item
// may lie lower than that.
func (c *clusterer) take(batch []item, next int64) [][]item {
	if len(batch) == 0 {
		return nil
	}
	c.connect(batch)
	open := int32(len(c.open))
	// Each set gets a place: 1 and up among the open clusters, else -1 and down.
	place := make([]int32, len(c.sets))
	size := make([]int32, len(c.sets))
	var stillOpen [][]item
	front, owner := c.front[:0], c.owner[:0]
	keepOpen := func(box geom.Box, set int32) {
		if box.Max.Y < next {
			return
		}
		set = c.sets.Find(set)
		if place[set] == 0 {
			stillOpen = append(stillOpen, nil)
			place[set] = int32(len(stillOpen))
		}
		front = append(front, box)
		owner = append(owner, place[set]-1)
	}
	for i, box := range c.front {
		keepOpen(box, c.owner[i])
	}
	for i, it := range batch {
		keepOpen(it.box, open+int32(i))
		size[c.sets.Find(open+int32(i))]++
	}
	var closed [][]item
	room := make([]item, len(batch))
	listOf := func(set int32) *[]item {
		set = c.sets.Find(set)
		if place[set] > 0 {
			return &stillOpen[place[set]-1]
		}
		if place[set] == 0 {
			closed = append(closed, room[:0:size[set]])
			room = room[size[set]:]
			place[set] = -int32(len(closed))
		}
		return &closed[-place[set]-1]
	}
	for i, items := range c.open {
		list := listOf(int32(i))
		if len(*list) < len(items) {
			*list, items = items, *list
		}
		*list = append(*list, items...)
	}
	for i, it := range batch {
		list := listOf(open + int32(i))
		*list = append(*list, it)
	}
	c.open = stillOpen
	c.front = front
	c.owner = owner
	return closed
}

// weight returns that of the open clusters.
func (c *clusterer) weight() (weight int) {
	for _, items := range c.open {
		weight += weigh(items)
	}
	return weight
}

// clear forgets the open clusters.
func (c *clusterer) clear() {
	c.open = nil
	c.front, c.owner = c.front[:0], c.owner[:0]
}

func (c *clusterer) connect(batch []item) {
	c.sets.Reset(len(c.open) + len(batch))
	c.placeFences(batch)
	for i, box := range c.front {
		c.insert(box, c.owner[i], math.MinInt64)
	}
	c.heights = resized(c.heights, len(batch))
	least := int64(math.MaxInt64)
	for i := len(batch) - 1; i >= 0; i-- {
		least = min(least, batch[i].box.Min.Y)
		c.heights[i] = least
	}
	for i := range batch {
		c.insert(batch[i].box, int32(len(c.open)+i), c.heights[i])
	}
}

// placeFences cuts the plane into upright lanes that hold about equally many
// boxes, so few that the average box crosses no more than four.
func (c *clusterer) placeFences(batch []item) {
	const most = 1024
	stride := max((len(c.front)+len(batch))/most, 16)
	var sample []geom.Box
	for i := 0; i < len(c.front); i += stride {
		sample = append(sample, c.front[i])
	}
	for i := 0; i < len(batch); i += stride {
		// The offset keeps the sample from falling in step with an array.
		const shareBits = 10
		share := int(bits.Reverse32(uint32(i/stride)) >> (32 - shareBits))
		offset := share * stride >> shareBits
		sample = append(sample, batch[min(i+offset, len(batch)-1)].box)
	}
	c.fences = c.fences[:0]
	for _, box := range sample {
		c.fences = append(c.fences, box.Min.X)
	}
	slices.Sort(c.fences)
	c.fences = slices.Compact(c.fences)
	crossed := 0
	for _, box := range sample {
		crossed += c.lane(box.Max.X) - c.lane(box.Min.X)
	}
	kept := c.fences[:0]
	for i := 0; i < len(c.fences); i += 1 + crossed/(4*len(sample)) {
		kept = append(kept, c.fences[i])
	}
	c.fences = kept
	for len(c.lanes) <= len(kept) {
		c.lanes = append(c.lanes, nil)
	}
	for i := range c.lanes {
		c.lanes[i] = c.lanes[i][:0]
	}
}

// lane returns the number of fences at or to the left of x.
func (c *clusterer) lane(x int64) int {
	if len(c.fences) == 0 {
		return 0
	}
	// This binary search has no branch to mispredict.
	lo := 0
	for n := len(c.fences); n > 1; n -= n / 2 {
		lo += n / 2 &^ int((x-c.fences[lo+n/2])>>63)
	}
	return lo + 1 + int((x-c.fences[lo])>>63)
}

// longLane is the number of entries from which a lane joins those that touch
// into one. From twice as many, it joins them all.
const longLane = 64

// insert joins a box to all that it touches. It forgets those below a height.
func (c *clusterer) insert(box geom.Box, set int32, height int64) {
	for lane := c.lane(box.Min.X); ; lane++ {
		e := entry{box.Min.X, box.Max.X, box.Max.Y, set}
		entries, kept := c.lanes[lane], 0
		hidden := false
		for _, old := range entries {
			if old.top < height {
				continue
			}
			if old.left <= e.right && e.left <= old.right || len(entries) > 2*longLane {
				a, b := c.sets.Find(old.set), c.sets.Find(set)
				c.sets[max(a, b)] = min(a, b)
				// Heaps of shapes must not make the lane long. Joining too much
				// is safe: it costs time, and changes no polygon.
				if len(entries) > longLane || e.hides(old) {
					e = entry{min(e.left, old.left), max(e.right, old.right), max(e.top, old.top), set}
					hidden = false
					continue
				}
				hidden = hidden || old.hides(e)
			}
			entries[kept] = old
			kept++
		}
		c.lanes[lane] = entries[:kept]
		if !hidden {
			c.lanes[lane] = append(entries[:kept], e)
		}
		if lane == len(c.fences) || c.fences[lane] > box.Max.X {
			return
		}
	}
}
