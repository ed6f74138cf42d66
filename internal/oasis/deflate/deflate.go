// Package deflate writes raw DEFLATE streams (RFC 1951) for OASIS records:
// variable-length integers, close to random, with short repeats and with
// statistics that change from one record to the next.
//
// Hash chains list the useful matches at every position, from length 3. The
// input is then cut into blocks where the statistics change, and each block is
// parsed as a shortest path under its own code lengths, several times over.
// Time is linear in the input, and memory is bounded by the segment size. All
// arithmetic is in integers, so the output depends on the input alone.
package deflate

import (
	"bytes"

	"github.com/klauspost/compress/flate"
)

// segmentSize is the most input that is parsed at once.
const segmentSize = 1 << 20

// tuning is what one level spends.
type tuning struct {
	depth  int  // chain links followed at each position
	nice   int  // a match this long ends the search, and is not searched inside
	chunk  int  // tokens in the smallest piece that block splitting looks at
	rounds int  // times that the blocks are chosen anew
	passes int  // parses of each block in each round
	shape  bool // trade longer codes against a shorter block header
	reseed bool // also start each block from other statistics
}

// A Level trades time for bytes.
type Level uint8

// The levels. Brisk takes a third of the time of Thorough, and leaves about 1% more.
const (
	Fast Level = iota
	Brisk
	Thorough
	Smallest
)

var tunings = [...]tuning{
	Fast:     {depth: 6, nice: 24, chunk: 1024, rounds: 1, passes: 1},
	Brisk:    {depth: 8, nice: 32, chunk: 1024, rounds: 1, passes: 2},
	Thorough: {depth: 48, nice: 96, chunk: 192, rounds: 2, passes: 2, shape: true},
	Smallest: {depth: 1024, nice: maxMatch, chunk: 64, rounds: 3, passes: 6, shape: true, reseed: true},
}

// An Encoder compresses one input after another and keeps its buffers between
// them. The zero value is ready. It must not be used concurrently.
type Encoder struct {
	tuning
	matcher
	src     []byte   // the current segment
	tokens  []token  // its best parse so far
	next    []token  // the parse under construction
	trial   []token  // one block's latest parse
	best    []token  // one block's best parse
	cost    []uint32 // cheapest way from each position to the end of the block
	step    []token  // the first token on that way
	split   splitter
	out     bitWriter
	library *flate.Writer
}

// Append appends src to dst as one closed DEFLATE stream.
func (e *Encoder) Append(dst, src []byte, level Level) []byte {
	if level == Fast && len(src) >= libraryFrom {
		return e.appendByLibrary(dst, src)
	}
	e.tuning = tunings[level]
	e.out = bitWriter{buf: dst}
	for start := 0; ; start += segmentSize {
		end := min(start+segmentSize, len(src))
		history := min(start, windowSize)
		e.src = src[start:end]
		e.findMatches(src[start-history:end], history, e.depth, e.nice)
		e.segment(end == len(src))
		if end == len(src) {
			break
		}
	}
	dst = e.out.finish()
	e.src = nil
	e.out = bitWriter{}
	return dst
}

// libraryFrom is the size from which Fast takes klauspost's encoder, which
// is four times as fast and leaves 8% more.
const libraryFrom = 32 << 10

func (e *Encoder) appendByLibrary(dst, src []byte) []byte {
	// Nothing fails with a valid level and a buffer to write to.
	if e.library == nil {
		e.library, _ = flate.NewWriter(nil, 6)
	}
	out := bytes.NewBuffer(dst)
	e.library.Reset(out)
	_, _ = e.library.Write(src)
	_ = e.library.Close()
	return out.Bytes()
}

// segment parses e.src and writes its blocks.
func (e *Encoder) segment(last bool) {
	e.tokens = e.seed(e.tokens[:0], 0, len(e.src), seedMargin)
	var ends []int
	for round := range e.rounds {
		before := len(ends)
		ends = e.split.cut(e.tokens, e.chunk)
		if round > 0 && before == 1 && len(ends) == 1 && !e.reseed {
			break
		}
		e.next = e.next[:0]
		first, pos := 0, 0
		for i, end := range ends {
			tokens := e.tokens[first:end]
			size := span(tokens)
			e.next = append(e.next, e.improve(tokens, pos, pos+size, round == 0)...)
			first = end
			pos += size
			ends[i] = len(e.next)
		}
		e.tokens, e.next = e.next, e.tokens
	}
	if e.shape {
		ends = joinBlocks(e.tokens, ends)
	}
	first, pos := 0, 0
	for i, end := range ends {
		tokens := e.tokens[first:end]
		size := span(tokens)
		e.writeBlock(tokens, pos, pos+size, last && i == len(ends)-1)
		first = end
		pos += size
	}
}

// improve returns a parse of src[from:to] that is no larger than tokens.
func (e *Encoder) improve(tokens []token, from, to int, fresh bool) []token {
	var h histogram
	h.count(tokens)
	e.best = append(e.best[:0], tokens...)
	bits := e.iterate(&h, from, to, dynamicBits(&h))
	if e.reseed && fresh {
		// The iteration finds a local optimum, often with too few matches or too many.
		for _, margin := range [...]int{-8 * unit, 12 * unit} {
			e.trial = e.seed(e.trial[:0], from, to, margin)
			h.count(e.trial)
			bits = e.iterate(&h, from, to, bits)
		}
	}
	return e.best
}

// iterate parses under the statistics h, then under those of the result, and so
// on. A parse of fewer than bits replaces e.best. It returns the size of e.best.
func (e *Encoder) iterate(h *histogram, from, to, bits int) int {
	var p prices
	previous := 0
	for range e.passes {
		p.fromCounts(h)
		e.trial = e.parse(e.trial[:0], from, to, &p)
		h.count(e.trial)
		n := dynamicBits(h)
		if n < bits {
			bits, e.best, e.trial = n, e.trial, e.best
		}
		if n == previous {
			break
		}
		previous = n
	}
	return bits
}

// fixedLimit is the block size above which the fixed code is not worth a parse.
const fixedLimit = 2048

// writeBlock writes src[from:to] in the cheapest of the three block types.
func (e *Encoder) writeBlock(tokens []token, from, to int, final bool) {
	var h histogram
	h.count(tokens)
	var c code
	bits := c.build(&h)
	other := e.out.storedBits(to - from)
	stored := true
	var fixed []token
	if to-from <= fixedLimit {
		e.best = e.parse(e.best[:0], from, to, &fixedPrices)
		var fh histogram
		fh.count(e.best)
		if n := 3 + fixedCode.dataBits(&fh); n < other {
			fixed = e.best
			other = n
			stored = false
		}
	}
	// Shaping saves at most about a quarter of the header.
	if e.shape && bits-c.header.bits/4 < other {
		bits = c.shape(&h, bits)
		var p prices
		p.fromCode(&c)
		e.trial = e.parse(e.trial[:0], from, to, &p)
		h.count(e.trial)
		if n := 3 + c.header.bits + c.dataBits(&h); n < bits && c.covers(&h) {
			tokens, bits = e.trial, n
		}
	}
	switch {
	case bits < other:
		e.out.dynamic(&c, tokens, final)
	case stored:
		e.out.stored(e.src[from:to], final)
	default:
		e.out.fixed(fixed, final)
	}
}
