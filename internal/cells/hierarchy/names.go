package hierarchy

import "hash/maphash"

var seed = maphash.MakeSeed()

// names numbers strings from 0. A process has such a table for each layout that it
// reads, stores or writes. A map would take three times the room, and the garbage
// collector would follow a pointer for each name.
type names struct {
	// text has all names, and ends says where each one ends.
	text []byte
	ends []int
	// slots have a name's number plus 1, or 0. At most half of them are taken, and
	// they are as many as a power of two.
	slots []int32
}

func (n *names) bytes(number int32) []byte {
	if number == 0 {
		return n.text[:n.ends[0]]
	}
	return n.text[n.ends[number-1]:n.ends[number]]
}

func (n *names) name(number int32) string { return string(n.bytes(number)) }

// slot returns the slot that has a name, or the free one where it belongs.
func (n *names) slot(name string) *int32 {
	mask := uint64(len(n.slots) - 1)
	for i := maphash.String(seed, name); ; i++ {
		slot := &n.slots[i&mask]
		if *slot == 0 || string(n.bytes(*slot-1)) == name {
			return slot
		}
	}
}

// find returns the number of a name, or -1.
func (n *names) find(name string) int32 {
	if len(n.ends) == 0 {
		return -1
	}
	return *n.slot(name) - 1
}

// intern returns the number of a name, which it adds if need be.
func (n *names) intern(name string) int32 {
	if 2*len(n.ends) >= len(n.slots) {
		n.grow()
	}
	slot := n.slot(name)
	if *slot == 0 {
		n.text = append(n.text, name...)
		n.ends = append(n.ends, len(n.text))
		*slot = int32(len(n.ends))
	}
	return *slot - 1
}

func (n *names) grow() {
	n.slots = make([]int32, max(2*len(n.slots), 16))
	for number := range int32(len(n.ends)) {
		*n.slot(n.name(number)) = number + 1
	}
}
