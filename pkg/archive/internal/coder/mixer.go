package coder

import "math/bits"

const (
	// MaxContexts is the greatest Breadth.
	MaxContexts = 16
	// MaxOpinions is the most log odds that a model may add to a decision.
	MaxOpinions = 7

	confidences = 6
	// maxSeen is the count from which a counter forgets at a steady pace.
	maxSeen = 127
	// maxLogit bounds log odds, which count in 256ths.
	maxLogit = 2815
)

// A counter estimates the probability of a 1 in one context.
type counter struct {
	p           uint16
	seen, check uint8
}

// A mixer weighs each counter by its place and by how often it has been seen.
type mixer struct {
	weights  [MaxContexts * confidences]int32
	opinions [MaxOpinions]int32
	bias     int32
	// age is 0 before the first use, and then counts the corrections.
	age int32
}

var (
	squash     [2*maxLogit + 1]int32 // log odds to probability
	stretch    [4096]int16           // the top 12 bits of a probability to log odds
	pace       [256]int32            // how far a counter moves, in 32768ths
	confidence [256]uint8
)

func init() {
	const decay = 4278222805 // exp(-1/256) in 32 bits
	odds := uint64(1) << 32
	for x := range maxLogit + 1 {
		p := int32(min((1<<48)/(1<<32+odds), 65535))
		squash[maxLogit+x] = p
		squash[maxLogit-x] = 65536 - p
		odds = odds * decay >> 32
	}
	x := 0
	for i := range stretch {
		for squash[x] < int32(16*i+8) {
			x++
		}
		stretch[i] = int16(x - maxLogit)
	}
	for seen := range pace {
		pace[seen] = int32(327680 / (10*seen + 13))
		for _, step := range [...]int{2, 3, 6, 16, 64} {
			confidence[seen] += uint8(Int(seen >= step))
		}
	}
}

// start gives a mixer its first weights: those of the one before it, if that has the same job and has learnt.
func (s *State) start(number, contexts int) {
	m := &s.mixers[number]
	if offset := number % mixersPerField; number < FirstFreeMixer && offset > 0 && (offset < zeroMixer || offset > guessMixers) && s.mixers[number-1].age > 1 {
		*m = s.mixers[number-1]
		m.bias, m.age = 0, 1
		return
	}
	for i := range m.weights {
		m.weights[i] = int32((80000 + 11000*(i%confidences)) / (contexts + 1))
	}
	for i := range m.opinions {
		m.opinions[i] = 1 << 14
	}
	m.age = 1
}

// Bit codes one decision with the mixer of the given number. The salt is added
// to every context, and tells the decisions of one value apart.
func (c *Coder) Bit(bit bool, mixerNumber int, salt int64, contexts []int64) bool {
	return c.Advised(bit, mixerNumber, salt, contexts, nil)
}

// Advised is Bit with further inputs: log odds that the model has worked out.
func (c *Coder) Advised(bit bool, mixerNumber int, salt int64, contexts []int64, opinions []int32) bool {
	const each = MaxContexts - 1 // a mask, which spares the checks of bounds
	n := min(len(contexts), MaxContexts)
	if mixerNumber >= int(RoutedFields)*mixersPerField && mixerNumber < int(ExactFields)*mixersPerField || mixerNumber >= FirstModelMixer {
		n = min(n, c.Breadth)
	}
	state, in := c.State, &c.inputs
	m := &state.mixers[mixerNumber]
	if m.age == 0 {
		state.start(mixerNumber, n)
	}
	// All look-ups start before any is used, so that their cache misses overlap.
	for i, context := range contexts[:n] {
		h := scatter(context + salt + int64(i)<<56)
		input := &in[i&each]
		input.slot = uint32(h >> (64 - counterBits))
		input.check = uint8(h >> 32)
		input.counter = state.counters[h>>(64-counterBits)]
	}
	sum := int64(m.bias) << 8
	for i := range in[:n] {
		input := &in[i]
		if input.counter.check != input.check || input.counter.seen == 0 {
			input.counter = counter{p: 1 << 15, check: input.check}
			input.logit = 0
			continue
		}
		input.logit = int32(stretch[input.counter.p>>4])
		input.place = uint8(i*confidences) + confidence[input.counter.seen]
		sum += int64(input.logit) * int64(m.weights[input.place])
	}
	for i, opinion := range opinions {
		sum += int64(opinion) * int64(m.opinions[i])
	}
	p := squash[maxLogit+min(max(sum>>16, -maxLogit), maxLogit)]
	bit = c.code(bit, p)

	target := int32(Int(bit)) * 65535
	if miss := target - p; miss > 64 || miss < -64 {
		m.correct(miss, in[:n], opinions)
	}
	for i := range in[:n] {
		counter := in[i].counter
		counter.p += uint16((target - int32(counter.p)) * pace[counter.seen] >> 15)
		counter.seen = min(counter.seen+1, maxSeen)
		state.counters[in[i].slot&(1<<counterBits-1)] = counter
	}
	return bit
}

// An input is a counter while a decision uses it.
type input struct {
	counter      counter
	slot         uint32
	logit        int32
	check, place uint8
}

func (m *mixer) correct(miss int32, inputs []input, opinions []int32) {
	step := miss * (320 + 300000/(m.age+80)) >> 12
	m.age = min(m.age+1, 1<<20)
	for i := range inputs {
		m.weights[inputs[i].place] += (step*inputs[i].logit + 2048) >> 12
	}
	for i, opinion := range opinions {
		m.opinions[i] += (step*opinion + 2048) >> 12
	}
	m.bias += step >> 2
}

// A tally counts the zeros and ones of one context.
type tally struct {
	counts [2]uint32
	check  uint32
}

func (c *Coder) tally(context int64) *[2]uint32 {
	h := scatter(context)
	t := &c.tallies[h>>(64-tallyBits)]
	if check := uint32(h >> 16); t.check != check {
		*t = tally{check: check}
	}
	return &t.counts
}

func count(t *[2]uint32, bit bool) {
	t[Int(bit)]++
	if t[0]+t[1] >= 1<<16 {
		t[0] /= 2
		t[1] /= 2
	}
}

// Plain codes a decision that is nearly always the same, from one tally.
func (c *Coder) Plain(bit bool, context int64) bool {
	t := c.tally(context)
	p := (uint64(t[1])*8 + 1) << 16 / (uint64(t[0]+t[1])*8 + 2)
	bit = c.code(bit, max(int32(p), 1))
	count(t, bit)
	return bit
}

// Settled reports whether a tally has seen so many more zeros than ones that Plain
// does nearly as well as mixing. At the greatest Breadth, it takes eight times the odds.
func (c *Coder) Settled(context int64, odds uint32) bool {
	if c.Breadth == MaxContexts {
		odds *= 8
	}
	t := c.tally(context)
	return t[0] > odds*t[1]+odds/2
}

// Count adds to a tally a decision that was coded otherwise.
func (c *Coder) Count(bit bool, context int64) { count(c.tally(context), bit) }

// LogOdds returns about 256 times the natural logarithm of a/b, for positive a and b.
func LogOdds(a, b int64) int32 {
	return min(max((log2(a)-log2(b))*177>>8, -maxLogit), maxLogit)
}

// log2 returns about 256 times the binary logarithm: a line between the powers
// of two, and a parabola on top.
func log2(v int64) int32 {
	whole := bits.Len64(uint64(v)) - 1
	fraction := int32(uint64(v) << (63 - whole) >> 55 & 255)
	return int32(whole)<<8 + fraction + fraction*(256-fraction)*89>>16
}
