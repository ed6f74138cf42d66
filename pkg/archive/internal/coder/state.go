package coder

import (
	"math/bits"
	"slices"
	"weak"
)

const (
	counterBits = 21
	tallyBits   = 16
	recallBits  = 18
	matchBits   = 18
	mixerCount  = 3 << 10
)

// StateBytes is about the memory of a State.
const StateBytes = 17 << 20

// A State is all that has been learnt. A block may start from the state in
// which another one ended.
type State struct {
	counters [1 << counterBits]counter
	tallies  [1 << tallyBits]tally
	recalls  [1 << recallBits]recall
	mixers   [mixerCount]mixer
	matches  [1 << matchBits]uint32

	history      []byte
	dictionaries map[int64]*Dictionary
}

// spare holds states that are no longer used, since fresh memory costs more than
// a copy. Unlike a sync.Pool, it keeps none of them through a collection.
var spare = make(chan weak.Pointer[State], 8)

func takeSpare() *State {
	for {
		select {
		case released := <-spare:
			if s := released.Value(); s != nil {
				return s
			}
		default:
			return nil
		}
	}
}

// NewState returns a state that has learnt nothing.
func NewState() *State {
	s := takeSpare()
	if s == nil {
		s = new(State)
	} else {
		*s = State{}
	}
	s.dictionaries = map[int64]*Dictionary{}
	return s
}

// Clone returns a state that learns on its own from here. The clone of nil has learnt nothing.
func (s *State) Clone() *State {
	if s == nil {
		return NewState()
	}
	clone := takeSpare()
	if clone == nil {
		clone = new(State)
	}
	*clone = *s
	clone.history = slices.Clip(s.history)
	clone.dictionaries = make(map[int64]*Dictionary, len(s.dictionaries))
	for key, d := range s.dictionaries {
		clone.dictionaries[key] = &Dictionary{entries: slices.Clip(d.entries)}
	}
	return clone
}

// Release gives up a state, which may be nil, for good.
func (s *State) Release() {
	if s != nil {
		s.history, s.dictionaries = nil, nil
		select {
		case spare <- weak.Make(s):
		default:
		}
	}
}

// A Dictionary numbers strings from 0, in the order of their first use.
type Dictionary struct {
	// entries only grow, so clones share those that they start with.
	entries []string
	// numbers has the first so many entries. Only an encoder needs it.
	numbers map[string]int
	indexed int
}

// Dictionary returns the dictionary of that key, which starts empty.
func (s *State) Dictionary(key int64) *Dictionary {
	d := s.dictionaries[key]
	if d == nil {
		d = &Dictionary{}
		s.dictionaries[key] = d
	}
	return d
}

// Len returns the number of entries.
func (d *Dictionary) Len() int { return len(d.entries) }

// Find returns the number of an entry, or -1.
func (d *Dictionary) Find(entry string) int {
	if d.numbers == nil {
		d.numbers = make(map[string]int, len(d.entries))
	}
	for ; d.indexed < len(d.entries); d.indexed++ {
		d.numbers[d.entries[d.indexed]] = d.indexed
	}
	if number, known := d.numbers[entry]; known {
		return number
	}
	return -1
}

// Add appends an entry, and returns its number.
func (d *Dictionary) Add(entry string) int {
	d.entries = append(d.entries, entry)
	return len(d.entries) - 1
}

// Entry returns the entry of a number that came from the data.
func (d *Dictionary) Entry(number int64) string {
	Require(number >= 0 && number < int64(len(d.entries)), "an entry is not in its dictionary")
	return d.entries[number]
}

const golden = 0x9E3779B97F4A7C15

// Hash makes one context of several numbers.
func Hash[T int | int64](values ...T) int64 {
	h := uint64(1)
	for _, v := range values {
		h = (bits.RotateLeft64(h, 23) + uint64(v)) * golden
	}
	return int64(h)
}

// HashString is the Hash of a string's bytes.
func HashString(s string) int64 {
	h := uint64(1)
	for i := range len(s) {
		h = (bits.RotateLeft64(h, 23) + uint64(s[i])) * golden
	}
	return int64(h)
}

// Short returns the top 24 bits of a hash, which fit an int on any machine.
func Short(hash int64) int { return int(uint64(hash) >> 40) }

// scatter turns a context into the bits that index and check a table.
func scatter(context int64) uint64 {
	h := uint64(context)
	return (h ^ h>>32) * golden
}
