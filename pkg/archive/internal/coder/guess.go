package coder

import "slices"

// A recall holds the last two different values that followed a context.
type recall struct {
	values [2]int64
	check  uint16
	filled uint8
	// streak counts how often in a row the first value came again.
	streak uint8
}

// A Clue is a context in which a value tends to repeat, once Base is taken off it.
type Clue struct{ Context, Base int64 }

const (
	maxClues   = 10
	maxGuesses = 4
)

// A Query says what is known about a value that often repeats an earlier one.
type Query struct {
	Field Field
	// Clues propose values, the most trusted first.
	Clues []Clue
	// Origin is what the value is measured from, and Step most often divides
	// the distance. Step 0 stands for the grid.
	Origin, Step int64
	// Kind is the context in which distances are learnt, alone and with each of Detail and Past.
	Kind, Detail, Past int64
	// Guides, if set, are coordinates that the value may be among.
	Guides *[GuideCount]Guide
}

// Value codes a value as one that a clue proposes, or else by its distance from the origin.
func (c *Coder) Value(v int64, q *Query) int64 {
	var recalls [maxClues]*recall
	v, guessed := c.guess(v, q, &recalls)
	if !guessed {
		v = c.measure(v, q)
	}
	learn(v, q, &recalls)
	return v
}

func (c *Coder) measure(v int64, q *Query) int64 {
	step := q.Step
	if step == 0 {
		step = c.Grid
	}
	step = c.step(v-q.Origin, q.Field, step)
	contexts := [...]int64{rulerContexts: Hash(q.Kind, step), Hash(q.Kind, q.Detail, step), Hash(q.Past, step), step}
	if q.Guides == nil {
		return q.Origin + step*c.signed((v-q.Origin)/step, q.Field, contexts[rulerContexts:], nil)
	}
	r := ruler{origin: q.Origin, step: step, kind: Hash(int64(q.Field), q.Kind), guides: q.Guides, refuted: c.refuted}
	r.describeStart(contexts[:])
	return q.Origin + step*c.signed((v-q.Origin)/step, q.Field, contexts[:], &r)
}

func (c *Coder) guess(v int64, q *Query, recalls *[maxClues]*recall) (int64, bool) {
	for i, clue := range q.Clues {
		h := scatter(clue.Context + q.Field.salt(-12, uint64(i)))
		r := &c.recalls[h>>(64-recallBits)]
		if r.check != uint16(h>>24) {
			*r = recall{check: uint16(h >> 24)}
		}
		recalls[i] = r
	}
	c.refuted = c.refuted[:0]
	for age := range uint8(2) {
		for i, clue := range q.Clues {
			if recalls[i].filled <= age {
				continue
			}
			candidate := clue.Base + recalls[i].values[age]
			if slices.Contains(c.refuted, candidate) {
				continue
			}
			if c.confirm(v == candidate, candidate, len(c.refuted), i, q, recalls) {
				return candidate, true
			}
			c.refuted = append(c.refuted, candidate)
			if len(c.refuted) == maxGuesses {
				return v, false
			}
		}
	}
	return v, false
}

// confirm codes whether the candidate, which the given clue proposed, is right.
func (c *Coder) confirm(right bool, candidate int64, rank, proposer int, q *Query, recalls *[maxClues]*recall) bool {
	var votes, streaks, backers, marked int64
	for i, clue := range q.Clues {
		r := recalls[i]
		votes *= 4
		streaks *= 4
		switch {
		case r.filled == 0:
		case clue.Base+r.values[0] == candidate:
			votes += 3
			streaks += int64(1 + Int(r.streak > 0) + Int(r.streak > 3))
			backers++
		case r.filled == 2 && clue.Base+r.values[1] == candidate:
			votes += 2
		default:
			votes++
		}
	}
	for i := 0; q.Guides != nil && i < GuideCount; i++ {
		marked = 2*marked + int64(q.Guides[i].Has(candidate))
	}
	distance := candidate - q.Origin
	place := int64(rank)
	contexts := [...]int64{
		Hash(votes, place),
		Hash(q.Kind, distance, min(place, 1)),
		Hash(q.Kind, q.Detail, distance),
		Hash(streaks, place),
		Hash(marked, min(place, 1), min(backers, 2)),
		Hash(int64(proposer), min(int64(recalls[proposer].streak), 3), min(place, 1)),
		Hash(q.Kind, int64(proposer), int64(recalls[proposer].streak), place),
		Hash(q.Past, distance),
		Hash(q.Clues[proposer].Context, candidate-q.Clues[proposer].Base),
		Hash(q.Clues[len(q.Clues)-1].Context, distance),
		Hash(q.Clues[0].Context, distance),
		Hash(q.Clues[len(q.Clues)/2].Context, distance),
	}
	return c.Bit(right, q.Field.mixer(guessMixers+min(rank, 1)), q.Field.salt(-13, 0), contexts[:])
}

func learn(v int64, q *Query, recalls *[maxClues]*recall) {
	for i, clue := range q.Clues {
		r := recalls[i]
		if r.filled > 0 && r.values[0] == v-clue.Base {
			r.streak = min(r.streak+1, 15)
			continue
		}
		r.values = [2]int64{v - clue.Base, r.values[0]}
		r.filled = min(r.filled+1, 2)
		r.streak = 0
	}
}

// Recall returns the pair that was last stored under a key, if the table still has it.
func (s *State) Recall(key int64) (pair [2]int64, ok bool) {
	h := scatter(key)
	r := &s.recalls[h>>(64-recallBits)]
	return r.values, r.check == uint16(h>>24) && r.filled == 2
}

// Store stores a pair under a key.
func (s *State) Store(key int64, pair [2]int64) {
	h := scatter(key)
	s.recalls[h>>(64-recallBits)] = recall{values: pair, check: uint16(h >> 24), filled: 2}
}

// Entry codes an entry of a dictionary: as one that a clue proposes, by its
// age, or as a new one, which spell codes. It also returns the entry's number.
func (c *Coder) Entry(entry string, d *Dictionary, q *Query, spell func(string) string) (string, int64) {
	var recalls [maxClues]*recall
	var number int64
	if !c.Decoding {
		number = int64(d.Find(entry))
	}
	number, guessed := c.guess(number, q, &recalls)
	switch {
	case guessed:
	case c.Flag(number < 0, q.Field, 0, q.Kind, Hash(q.Kind, q.Detail), 0):
		c.Spend(1)
		number = int64(d.Add(spell(entry)))
	default:
		last := int64(d.Len() - 1)
		number = last - c.Number(last-number, entryField, Hash(int64(q.Field)), Hash(q.Kind, last), Hash(int64(q.Field), last))
	}
	learn(number, q, &recalls)
	return d.Entry(number), number
}

// Symbol codes an entry of a small dictionary by its number, with all contexts
// mixed. It returns the entry, and its number plus 1.
func (c *Coder) Symbol(entry string, d *Dictionary, f Field, spell func(string) string, contexts ...int64) (string, int) {
	// The first entry is most often the commonest, so it has the shortest code.
	const first, unknown = 0, 1
	code := int64(unknown)
	switch {
	case c.Decoding:
	case d.Len() > 0 && d.entries[0] == entry:
		code = first
	case d.Find(entry) > 0:
		code = int64(d.Find(entry)) + 1
	}
	code = c.Number(code, f, contexts...)
	if code == unknown {
		c.Spend(1)
		entry = spell(entry)
		return entry, d.Add(entry) + 1
	}
	number := max(code-1, 0)
	return d.Entry(number), int(number) + 1
}
