package hierarchy

import (
	"hash/maphash"
	"strings"

	"github.com/oasispipe/oasispipe/internal/container"
)

var seed = maphash.MakeSeed()

// names numbers strings from 0. A process has such a table for each layout that it
// reads, stores or writes. A map would take three times the room, and the garbage
// collector would follow a pointer for each name.
type names struct {
	// pages have the names one after the other. The last is what open holds.
	pages  []string
	open   strings.Builder
	starts container.List[start]
	// slots have a name's number plus 1, or 0. At most half of them are taken, and
	// they are as many as a power of two.
	slots []int32
}

// A start is where a name begins. It ends at the next one, or with its page.
type start struct{ page, offset int32 }

// pageBytes is the size of a page, unless a single name is longer.
const pageBytes = 8 << 10

// name returns a part of a page, so that keeping it takes no more memory.
func (n *names) name(number int32) string {
	from := *n.starts.At(int(number))
	page := n.pages[from.page]
	if next := int(number) + 1; next < n.starts.Len() && n.starts.At(next).page == from.page {
		return page[from.offset:n.starts.At(next).offset]
	}
	return page[from.offset:]
}

// slot returns the slot that has a name, or the free one where it belongs.
func (n *names) slot(name string) *int32 {
	mask := uint64(len(n.slots) - 1)
	for i := maphash.String(seed, name); ; i++ {
		slot := &n.slots[i&mask]
		if *slot == 0 || n.name(*slot-1) == name {
			return slot
		}
	}
}

// find returns the number of a name, or noCell.
func (n *names) find(name string) int32 {
	if n.slots == nil {
		return noCell
	}
	return *n.slot(name) - 1
}

// intern returns the number of a name, which it adds if need be.
func (n *names) intern(name string) int32 {
	if 2*n.starts.Len() >= len(n.slots) {
		n.grow()
	}
	slot := n.slot(name)
	if *slot == 0 {
		n.add(name)
		*slot = int32(n.starts.Len())
	}
	return *slot - 1
}

func (n *names) add(name string) {
	if n.pages == nil || n.open.Len()+len(name) > pageBytes {
		n.open.Reset()
		n.open.Grow(max(len(name), pageBytes))
		n.pages = append(n.pages, "")
	}
	last := len(n.pages) - 1
	n.starts.Append(start{int32(last), int32(n.open.Len())})
	n.open.WriteString(name)
	n.pages[last] = n.open.String()
}

func (n *names) grow() {
	n.slots = make([]int32, max(2*len(n.slots), 16))
	mask := uint64(len(n.slots) - 1)
	for number := range int32(n.starts.Len()) {
		// The names all differ, so none need be read for a comparison.
		i := maphash.String(seed, n.name(number))
		for n.slots[i&mask] != 0 {
			i++
		}
		n.slots[i&mask] = number + 1
	}
}
