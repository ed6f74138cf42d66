package general

import (
	"math/bits"

	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A move is an item as a later one can repeat it, on any layer.
type move struct {
	step  geom.Point
	array array
	size  geom.Point
}

// A matcher follows an earlier stretch of items that the current ones have been repeating.
type matcher struct {
	moves []move
	// after has the index of the move that last followed some moves, by their hash,
	// and runs that of the first move of the last run with some count.
	after map[int64]int
	runs  map[int]int
	// source is the index of the move that is expected next, or 0 for none.
	source int
	// hits has a bit for each of the last expectations, and streak counts the last that were right.
	hits, streak int
	recent       [matchOrder]int64
}

const (
	matchOrder = 3
	// maxMoves is the number of moves past which the matcher starts anew with the next run.
	maxMoves = 1 << 18
)

func (x *matcher) startRun(count int) {
	if x.after == nil || len(x.moves) > maxMoves {
		*x = matcher{moves: make([]move, 1), after: map[int64]int{}, runs: map[int]int{}}
	}
	x.source = x.runs[count]
	x.hits = 1
	x.streak = 0
	x.runs[count] = len(x.moves)
	x.recent = [matchOrder]int64{}
}

func (x *matcher) add(it move, first bool) {
	if len(x.moves) > 2*maxMoves {
		x.source = 0
		return
	}
	if x.source > 0 {
		hit := first || x.moves[x.source].step == it.step && x.moves[x.source].array == it.array
		x.hits = (x.hits<<1 | coder.Int(hit)) & 0xff
		x.streak++
		if !hit {
			x.streak = 0
		}
		x.source++
	}
	x.moves = append(x.moves, it)
	x.recent = [matchOrder]int64{coder.Hash(it.step.X, it.step.Y, it.array.n, it.array.m), x.recent[0], x.recent[1]}
	key := coder.Hash(x.recent[:]...)
	if found := x.after[key]; found > 0 && (x.source == 0 || x.streak < matchOrder) {
		x.source = found
		x.hits = 2
		x.streak = matchOrder
	} else if x.hits&7 == 0 {
		x.source = 0
	}
	x.after[key] = len(x.moves)
}

// codeMatch codes whether an item has the expected step and array, and gives it those if so.
func (m *model) codeMatch(it *item) bool {
	x := &m.matcher
	if x.source == 0 || x.streak == 0 {
		return false
	}
	expected := x.moves[x.source]
	at := m.last.at.Add(expected.step)
	what := coder.Hash(expected.step.X, expected.step.Y, expected.array.n, expected.array.m)
	known := 0
	for i, guide := range m.guides(0, at.Y, 0)[:3] {
		known |= guide.Has(at.X) << i
	}
	streak := min(bits.Len(uint(x.streak)), 10)
	if !m.Flag(it.at == at && it.array == expected.array, arrayField, 0, coder.Hash(streak, x.hits), coder.Hash(m.kind, int64(streak)), coder.Hash(what, m.history[0]),
		coder.Hash(what, at.X), coder.Hash(known, min(streak, 4), coder.Int(expected.step.Y == 0)), coder.Hash(what, m.history[2]), coder.Hash(what, at.Y)) {
		return false
	}
	it.at, it.array = at, expected.array
	if expected.step.Y != 0 {
		m.rowStart = at.X
	}
	return true
}

// codeMatchedSize codes whether a rectangle that matches has the expected size too: that
// of its source, or that of the last if its source has the size of the one before.
func (m *model) codeMatchedSize(it *item) bool {
	x := &m.matcher
	expected := x.moves[x.source].size
	steady := expected == x.moves[x.source-1].size
	if steady {
		expected = m.last.size
	}
	state := coder.Hash(coder.Int(steady), coder.Int(m.last.size == x.moves[x.source-1].size), min(bits.Len(uint(x.streak)), 6))
	if !m.Flag(it.size == expected, arrayField, 1, state, coder.Hash(m.kind, int64(coder.Int(steady))), coder.Hash(m.history[0], expected.X, expected.Y)) {
		return false
	}
	it.size = expected
	return true
}
