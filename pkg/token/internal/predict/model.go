// Package predict codes integers in a fraction of a bit each where they follow
// from what came before. docs/packed-tokens.md specifies it bit for bit.
//
// Each context of a value remembers the value that came with it last. Those are
// the tokens: "the same again", asked as yes or no, the likeliest first. If none
// is right, the value is spelt out by halving its range. Every answer goes to
// an arithmetic coder, with a chance that is mixed from all contexts.
//
// A value costs a few cache misses for each context. The tables have a fixed size.
package predict

import (
	"math/bits"

	"github.com/oasispipe/oasispipe/internal/intmath"
)

const (
	maxContexts = 10
	maxTokens   = 4
	// leastChance, in 65536, is what a token needs to be worth a question.
	leastChance = 1024
	maxRun      = 7
	memoBits    = 20
	counterBits = 22
	maxFields   = 32
)

// Hash joins numbers into a context.
func Hash(h uint64, values ...int64) uint64 {
	for _, v := range values {
		h = (h*0xD6E8FEB86659FD93 + uint64(v) + 1) * 0x9E3779B97F4A7C15
		h ^= h >> 29
	}
	return h
}

// A memo is the last value in a context, and how often in a row it came.
type memo struct {
	value int64
	check uint32
	run   uint32
}

// A context is one thing that is known about the next value.
type context struct {
	hash uint64
	base int64
	memo *memo // nil for a guess
	// token is the value that the context expects, if run is not 0.
	token int64
	run   uint32
	open  bool // the token has not been refuted
}

// A field is what has been learnt about one kind of value.
type field struct {
	hits    [maxContexts][maxRun + 1]counter
	votes   [maxContexts][maxRun + 1][maxTokens][3]counter
	asking  [maxTokens][maxContexts]weights
	refuted [stages][4][4]counter
	near    [maxNear][nearStages][6][6]counter
	spelt   [stages]weights
}

// A Model codes a sequence of values. For each, name its Field, state its
// contexts, and call Small, Int or Length. These return the value: the one
// given when encoding, and the one read when decoding.
type Model struct {
	coder    *Coder
	memos    *[1 << memoBits]memo
	counters *[1 << counterBits]counter
	fields   [maxFields]*field
	mixer    mixer
	fetched  counter // only keeps the loads from being optimised away
	grid     grid

	field    *field
	id       uint64
	contexts []context
	near     []near
	refuted  []int64
}

// NewModel returns a model that knows nothing yet. It takes 32 MiB.
func NewModel(coder *Coder) *Model {
	makeTables()
	return &Model{coder: coder, memos: new([1 << memoBits]memo), counters: new([1 << counterBits]counter), grid: grid{step: 1}}
}

// Field starts a value of a field from 0 to 31. All values of a field have the same list of contexts.
func (m *Model) Field(id uint8) *Model {
	if m.fields[id] == nil {
		m.fields[id] = &field{}
	}
	m.field = m.fields[id]
	m.id = uint64(id)
	m.contexts = m.contexts[:0]
	m.near = m.near[:0]
	m.refuted = m.refuted[:0]
	return m
}

// On adds a context in which values recur.
func (m *Model) On(key uint64) *Model { return m.From(key, 0) }

// From adds a context in which the sum of the value and base recurs.
func (m *Model) From(key uint64, base int64) *Model {
	h := Hash(key, int64(m.id<<8)+int64(len(m.contexts)))
	m.contexts = append(m.contexts, context{hash: h, base: base, memo: &m.memos[h>>(64-memoBits)]})
	return m
}

// Guess adds a value that is likely. Its size also serves as a context.
func (m *Model) Guess(v int64) *Model { return m.GuessIn(uint64(bits.Len64(intmath.Magnitude(v))), v) }

// GuessIn adds a value that is more or less likely, depending on a context.
func (m *Model) GuessIn(key uint64, v int64) *Model {
	h := Hash(key, int64(m.id<<8)+int64(len(m.contexts)))
	m.contexts = append(m.contexts, context{hash: h, token: v, run: 1})
	return m
}

// Small codes a value from 0 to below 2^width. A decoder must still check it.
func (m *Model) Small(v int64, width int) int64 {
	v, found := m.ask(v)
	if !found {
		v = m.spellSmall(v, width)
	}
	return m.learn(v)
}

// Int codes any value.
func (m *Model) Int(v int64) int64 {
	v, found := m.ask(v)
	if !found {
		v = m.spell(v, 1)
	}
	return m.learn(v)
}

// Length codes a value that is likely to lie on the layout's coarser grid.
func (m *Model) Length(v int64) int64 {
	v, found := m.ask(v)
	if !found {
		v = m.spell(v, m.grid.step)
		m.grid.note(v)
	}
	return m.learn(v)
}

// ask offers the contexts' tokens until one is v.
func (m *Model) ask(v int64) (int64, bool) {
	for i := range m.contexts {
		c := &m.contexts[i]
		if c.memo != nil && c.memo.check == uint32(c.hash) {
			c.token = c.memo.value - c.base
			c.run = c.memo.run
		}
		c.open = c.run > 0
	}
	f := m.field
	for rank := range maxTokens {
		best := -1
		most := int32(leastChance)
		for i := range m.contexts {
			if c := &m.contexts[i]; c.open && f.hits[i][c.run].chance() > most {
				most = f.hits[i][c.run].chance()
				best = i
			}
		}
		if best < 0 {
			break
		}
		token := m.contexts[best].token
		var hashes [maxContexts]uint64
		for i := range m.contexts {
			c := &m.contexts[i]
			var vote int64
			if c.open && c.token == token {
				vote, c.open = 2, false
			} else if c.open {
				vote = 1
			}
			m.mixer.add(&f.votes[i][c.run][rank][vote])
			if c.memo != nil {
				vote = token + c.base
			}
			hashes[i] = Hash(c.hash, vote)
		}
		m.fetch(hashes[:len(m.contexts)])
		for _, h := range hashes[:len(m.contexts)] {
			m.mixer.add(m.counter(h, 0))
		}
		if m.mixer.code(m.coder, &f.asking[rank][best], v == token) {
			return token, true
		}
		m.refuted = append(m.refuted, token)
	}
	return v, false
}

// fetch loads the counters' cache lines all at once, and not one after another
// behind branches that are hard to foresee.
func (m *Model) fetch(hashes []uint64) {
	for _, h := range hashes {
		m.fetched += m.counters[h>>(64-counterBits)]
	}
}

// counter returns the counter for a hash, or a fresh one in its place. The 16
// nodes of one hash share a cache line.
func (m *Model) counter(hash uint64, node uint64) *counter {
	c := &m.counters[hash>>(64-counterBits)^node]
	if check := counter(hash) & checkMask; *c&checkMask != check {
		*c = check
	}
	return c
}

func (m *Model) learn(v int64) int64 {
	for i := range m.contexts {
		c := &m.contexts[i]
		run := uint32(1)
		if c.run > 0 {
			m.field.hits[i][c.run].update(c.token == v)
			if c.token == v {
				run = min(c.run+1, maxRun)
			}
		}
		if c.memo != nil {
			*c.memo = memo{value: v + c.base, check: uint32(c.hash), run: run}
		}
	}
	return v
}
