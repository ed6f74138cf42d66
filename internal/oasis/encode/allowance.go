package encode

import (
	"math"

	"github.com/oasispipe/oasispipe/internal/oasis/deflate"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A full search takes a hundred times as long as spelling a section, and gains
// most on short ones. An allowance says which sections get it, and which blocks
// the thorough deflate. It follows from the input alone,
// so the bytes do not depend on the machine.
type allowance struct {
	effort layout.Effort
	// left is the number of records in short sections that may still be searched.
	left int
	// bytes may still be deflated thoroughly.
	bytes int
	// unhurried says that the layout was searched for pattern cells, beside which
	// the thorough deflate of all blocks takes little time.
	unhurried bool
}

const (
	// fewRecords is the most records of a short section.
	fewRecords = 400
	// Every section of a file of at most smallFile records is searched.
	smallFile = 30_000
	// In a larger file, startingRecords are searched, and one more for each searchedShare.
	startingRecords = 6000
	searchedShare   = 64
	// Likewise for the bytes that are deflated thoroughly.
	startingBytes = 3 << 20
	thoroughShare = 16
)

// An extent bounds a section's records, and the bytes of their repetitions: an
// order that parts the records of one repetition states it for each.
type extent struct{ records, repetitionBytes int }

var (
	shortSection = extent{fewRecords, bulky / 4}
	anySection   = extent{math.MaxInt, 16 * bulky}
)

func (e extent) covers(section []record) bool {
	return len(section) <= e.records && repetitionBytes(section) <= e.repetitionBytes
}

func newAllowance(effort layout.Effort) allowance {
	if effort == layout.Fast {
		return allowance{effort: effort, left: startingRecords / 2}
	}
	return allowance{effort: effort, left: startingRecords, bytes: startingBytes}
}

// grant sets how long a section of each unit may be to get the full search.
// whole says that they are all of the file.
func (a *allowance) grant(units []*unit, whole bool) {
	records := 0
	for _, u := range units {
		records += len(u.records)
	}
	small := whole && records <= smallFile
	a.left += records / searchedShare
	for _, u := range units {
		switch {
		case small || a.effort == layout.Smallest:
			u.searched = anySection
		case a.left > 0:
			u.searched = shortSection
			for section := range runs(u.records, sameSection) {
				if shortSection.covers(section) {
					a.left -= len(section)
				}
			}
		}
	}
}

// level returns how hard to deflate the next block.
func (a *allowance) level(size int) deflate.Level {
	// Shaping a header takes as long as parsing so many bytes.
	const headerBytes = 1024
	a.bytes += size / thoroughShare
	switch {
	case a.effort == layout.Fast:
		return deflate.Fast
	case a.effort == layout.Smallest:
		return deflate.Smallest
	case a.unhurried:
		return deflate.Thorough
	case a.bytes < size+headerBytes:
		return deflate.Brisk
	}
	a.bytes -= size + headerBytes
	return deflate.Thorough
}
