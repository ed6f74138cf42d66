// Package memory turns the --memory flag into a budget.
//
// A value that the user gave may decide tile sizes, and so the output. The
// default may decide only what spills to disk.
package memory

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Least is the smallest budget that the stages can keep.
const Least = 128 << 20

// Budget returns the bytes that a process may use: given, or if that is 0,
// half of what the machine or its cgroup has.
func Budget(given int64) int64 {
	if given > 0 {
		return given
	}
	return max(available()/2, Least)
}

// A Share is the part of the budget that one holder may keep in memory, as the
// number that the budget is divided by. What is beyond it spills to disk or
// waits. A stage's window of work, as Window sizes it, has the rest.
type Share int64

// The shares. One process may have several holders of a kind.
const (
	// Located is for the trees in which a comparison looks for a difference.
	Located Share = 4
	// Merging is for the edges that wait for the scan line.
	Merging Share = 6
	// Stored is for a whole layout, or the shapes of a cell's layers.
	Stored Share = 16
	// Tiled is for the parts of a cell that wait for their turn.
	Tiled Share = 32
	// Staged is for a file or its records between two passes.
	Staged Share = 64
	// Copied is for an input that came from a pipe or was compressed.
	Copied Share = 512
	// Unpacking is the most that a decompressor's window may take of a given budget.
	Unpacking Share = 2
)

// Of returns the share's bytes of Budget(given).
func (s Share) Of(given int64) int64 { return Budget(given) / int64(s) }

// TileItemBytes is what an item of a tile takes in a search without new cells, with
// what the next stages hold. The search sizes its tiles by it, and a join foresees them.
const TileItemBytes = 80

// Window returns how many items of that size a stage works on at a time: the
// standard number, or fewer if the given budget asks for that.
func Window(given int64, bytesPerItem, standard int) int {
	const runtimeAndBuffers = 64 << 20
	if given <= 0 {
		return standard
	}
	return int(min(max(given-runtimeAndBuffers, given/2)/int64(bytesPerItem)+1, int64(standard)))
}

// ParseSize reads a number of bytes such as 512M or 1.5GiB. The suffixes are
// powers of 1024.
func ParseSize(text string) (int64, error) {
	number := strings.TrimSuffix(strings.TrimSuffix(strings.ToUpper(strings.TrimSpace(text)), "B"), "I")
	unit := 1.0
	if i := strings.IndexAny(number, "KMGT"); i >= 0 && i == len(number)-1 {
		unit = math.Pow(1024, float64(strings.IndexByte("KMGT", number[i])+1))
		number = number[:i]
	}
	value, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	value *= unit
	if err != nil || !(value >= 1 && value < math.MaxInt64) {
		return 0, fmt.Errorf("%q is not a size such as 512M or 4G", text)
	}
	return int64(value), nil
}
