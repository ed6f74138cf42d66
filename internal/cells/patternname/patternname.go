// Package patternname names pattern cells by hashes, so that equal names in two
// layouts stand for equal content and blocks can be merged by name. A stage names
// each by InStream. The OASIS writer, whose placements hold numbers, renames them
// at the end with a Namer: one hash of them all, then a counter. Formats whose
// placements spell the name use ByContent.
package patternname

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"hash"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	digits  = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
	letters = 52
	// hashLength characters, of which the first is a letter, hold 53 bits.
	hashLength = 9
)

// CheckPrefix refuses a prefix that cannot start a cell name.
func CheckPrefix(prefix string) error {
	if strings.ContainsFunc(prefix, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return fmt.Errorf("the prefix %q must be printable ASCII without spaces", prefix)
	}
	return nil
}

// A Namer watches the records of one layout. The zero value is ready.
type Namer struct {
	sum       hash.Hash
	inPattern bool
	scratch   []byte
}

// Add takes note of the next record.
func (n *Namer) Add(record layout.Record) {
	switch r := record.(type) {
	case *layout.Header:
		n.sum = sha256.New()
		record = &layout.Header{Unit: r.Unit}
		n.inPattern = true
	case *layout.Cell:
		n.inPattern = r.Pattern
	case *layout.Element:
	default:
		return
	}
	if n.inPattern {
		n.scratch = wire.AppendRecord(n.scratch[:0], record)
		n.sum.Write(n.scratch)
	}
}

// Names returns the final name of each cell of the finished layout that
// dissolves. An empty prefix stands for the hash.
func (n *Namer) Names(cells *hierarchy.Checker, prefix string) map[string]string {
	patterns := cells.Patterns()
	if prefix == "" && len(patterns) > 0 {
		// Which cells are renamed decides their counters, so it is part of the content.
		n.sum.Write(fmt.Appendf(nil, "%q", patterns))
		v := binary.LittleEndian.Uint64(n.sum.Sum(nil))
		prefix = string(digits[len(digits)-1-int(v%letters)]) + counter(v/letters, hashLength-1)
	}
	width := 1
	for most := len(digits); most < len(patterns); most *= len(digits) {
		width++
	}
	names := make(map[string]string, len(patterns))
	next := uint64(0)
	most := power(width)
	for _, old := range patterns {
		for names[old] == "" {
			if next == most {
				next = 0
				width++
				most = power(width)
			}
			name := prefix + counter(next, width)
			if cells.Number(name) < 0 || cells.Dissolves(name) {
				names[old] = name
			}
			next++
		}
	}
	return names
}

func power(width int) uint64 {
	p := uint64(1)
	for range width {
		p *= uint64(len(digits))
	}
	return p
}

// counter spells the lowest digits of v.
func counter(v uint64, width int) string {
	text := make([]byte, width)
	for i := width - 1; i >= 0; i-- {
		text[i] = digits[v%uint64(len(digits))]
		v /= uint64(len(digits))
	}
	return string(text)
}
