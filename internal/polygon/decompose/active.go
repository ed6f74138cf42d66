package decompose

// An activeList holds the edges on the scan line, from below. It keeps a gap
// where it last grew or shrank, so a row of changes, as along the teeth of a
// comb, costs the distance between them and not the length of the list.
type activeList struct {
	slots []int32
	// The gap is slots[gap:gap+room].
	gap, room int
}

func newActiveList(capacity int) activeList {
	return activeList{slots: make([]int32, capacity), room: capacity}
}

func (a *activeList) len() int { return len(a.slots) - a.room }

func (a *activeList) at(i int) int32 {
	if i >= a.gap {
		i += a.room
	}
	return a.slots[i]
}

func (a *activeList) moveGap(to int) {
	if to < a.gap {
		copy(a.slots[to+a.room:], a.slots[to:a.gap])
	} else {
		copy(a.slots[a.gap:], a.slots[a.gap+a.room:to+a.room])
	}
	a.gap = to
}

// slice returns a stretch of the list, which is valid until the next call.
func (a *activeList) slice(from, to int) []int32 {
	if from >= a.gap {
		return a.slots[from+a.room : to+a.room]
	}
	if to > a.gap {
		a.moveGap(to)
	}
	return a.slots[from:to]
}

// replace puts edges in place of a stretch.
func (a *activeList) replace(from, to int, edges []int32) {
	if len(edges) != to-from {
		a.moveGap(to)
		a.gap = from + len(edges)
		a.room += to - a.gap
	}
	copy(a.slice(from, from+len(edges)), edges)
}
