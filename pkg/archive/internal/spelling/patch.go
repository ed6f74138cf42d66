package spelling

import (
	"bytes"
	"hash/maphash"

	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
)

// An edit is new bytes, and then a stretch of the base.
type edit struct {
	fresh        []byte
	from, length int
}

// window is the shortest stretch that is looked for. It holds a whole rectangle.
const window = 64

func commonPrefix(a, b []byte) int {
	n := 0
	for n+window <= min(len(a), len(b)) && bytes.Equal(a[n:n+window], b[n:n+window]) {
		n += window
	}
	for n < min(len(a), len(b)) && a[n] == b[n] {
		n++
	}
	return n
}

// diff returns the edits that make data of base, or false if they would cost more than so many bytes.
func diff(data, base []byte, most int) ([]edit, bool) {
	const editCost, freshPerByte = 5, 4
	same := commonPrefix(data, base)
	edits := []edit{{length: same}}
	seed := maphash.MakeSeed()
	index := map[uint64]int{}
	for at := same; at+window <= len(base); at += window {
		index[maphash.Bytes(seed, base[at:at+window])] = at
	}
	cost, done := editCost, same
	for at := same; at+window <= len(data); at++ {
		if cost+(at-done-2*window)/freshPerByte > most {
			return nil, false
		}
		from, found := index[maphash.Bytes(seed, data[at:at+window])]
		if !found || !bytes.Equal(base[from:from+window], data[at:at+window]) {
			continue
		}
		for at > done && from > 0 && data[at-1] == base[from-1] {
			at--
			from--
		}
		e := edit{fresh: data[done:at], from: from, length: commonPrefix(data[at:], base[from:])}
		edits = append(edits, e)
		cost += editCost + len(e.fresh)/freshPerByte
		done = at + e.length
		at = done - 1
	}
	edits = append(edits, edit{fresh: data[done:]})
	return edits, cost+len(data[done:])/freshPerByte <= most
}

// patchLimit is about the fewest bytes that data could take by themselves.
func patchLimit(data []byte) int { return len(data) / 300 }

// Resembles reports whether data are best stored as a patch of base.
func Resembles(data, base []byte) bool {
	_, ok := diff(data, base, patchLimit(data))
	return ok
}

// Patch codes data that resemble a base.
func Patch(c *coder.Coder, data, base []byte) []byte {
	var edits []edit
	if !c.Decoding {
		edits, _ = diff(data, base, patchLimit(data))
	}
	var out []byte
	next := 0
	for i := range c.Size(len(edits), patchField, 0) {
		e := coder.At(edits, i)
		out = append(out, c.Text(string(e.fresh), string(base[next:min(next+4*window, len(base))]), 0)...)
		from := int64(next) + c.Signed(int64(e.from-next), patchField, 1)
		coder.Require(from >= 0 && from <= int64(len(base)), "a patch starts outside its base")
		length := c.Below(e.length, len(base)-int(from)+1, patchField, 2)
		c.Spend(int64(length / bytesPerUnit))
		next = int(from) + length
		out = append(out, base[from:next]...)
	}
	return out
}
