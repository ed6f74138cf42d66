// Package coder is the archive's entropy coder: a binary arithmetic coder whose
// probabilities come from hashed counters, mixed in the logistic domain. It
// uses integers only, and is a stored format: docs/archive-format.md.
//
// One function both encodes and decodes. It takes the value, which a decoder
// ignores, and returns it, so the two directions cannot drift apart. A decision
// costs about one cache miss for each of its contexts.
package coder

import (
	"context"
	"errors"
	"fmt"
	"runtime"
)

// A Coder encodes or decodes one block.
type Coder struct {
	*State
	// Decoding says that the values passed in mean nothing.
	Decoding bool
	// Breadth is the greatest number of contexts that a decision mixes.
	Breadth int
	// Grid divides most lengths. The models set it.
	Grid int64
	// MostBytes, if not 0, is the size at which an encoder gives up, with ErrTooLong.
	MostBytes int

	ctx               context.Context
	decisions         uint32
	low, high, window uint32
	data              []byte
	// refuted are the candidates that the last value was not.
	refuted []int64
	inputs  [MaxContexts]input
	// relay takes an encoder's bytes to a decoder that follows it, which has so many.
	relay   chan []byte
	relayed int
	overrun int
	// spent counts what the decoder has to hold, and may not pass allowance.
	spent, allowance int64
}

// NewEncoder returns an encoder that goes on learning in state.
func NewEncoder(ctx context.Context, state *State, breadth int) *Coder {
	return &Coder{ctx: ctx, State: state, Breadth: breadth, Grid: 1, high: 1<<32 - 1, allowance: 1 << 62}
}

// NewDecoder returns a decoder of data that fails once it has spent more than
// the allowance.
func NewDecoder(ctx context.Context, state *State, breadth int, data []byte, allowance int64) *Coder {
	c := NewEncoder(ctx, state, breadth)
	c.data = data
	c.allowance = allowance
	return c.startDecoding()
}

// Relay returns a function that makes a decoder, on another goroutine, of the
// bytes that this encoder is yet to write. It also returns one to call when that
// decoder is done.
func (c *Coder) Relay() (follow func(*State) *Coder, drain func()) {
	relay := make(chan []byte, 1<<12)
	c.relay = relay
	follow = func(state *State) *Coder {
		follower := NewEncoder(c.ctx, state, c.Breadth)
		follower.relay = relay
		return follower.startDecoding()
	}
	drain = func() {
		for open := true; open; {
			_, open = <-relay
		}
	}
	return follow, drain
}

// relayBytes is how many bytes are relayed at a time.
const relayBytes = 256

func (c *Coder) pass() {
	c.relay <- c.data[c.relayed:]
	c.relayed = len(c.data)
}

func (c *Coder) startDecoding() *Coder {
	c.Decoding = true
	for range 4 {
		c.window = c.window<<8 | c.nextByte()
	}
	return c
}

// Finish returns an encoder's bytes.
func (c *Coder) Finish() []byte {
	// The decoder reads zeros past the end, so one byte names a point of the range.
	c.data = append(c.data, byte(c.low>>24)+1)
	if c.relay != nil {
		c.pass()
		close(c.relay)
	}
	return c.data
}

func (c *Coder) nextByte() uint32 {
	if len(c.data) == 0 && c.relay != nil {
		c.data = <-c.relay
	}
	if len(c.data) == 0 {
		c.overrun++
		Require(c.overrun < 4, "the data end early")
		return 0
	}
	b := c.data[0]
	c.data = c.data[1:]
	return uint32(b)
}

// ErrTooLong ends the work of an encoder that has written its MostBytes.
var ErrTooLong = errors.New("the block is too long")

func (c *Coder) put(b byte) {
	c.data = append(c.data, b)
	if len(c.data) == c.MostBytes {
		Check(ErrTooLong)
	}
	if c.relay != nil && len(c.data)-c.relayed == relayBytes {
		c.pass()
	}
}

// decisionsPerLook is how many bits are coded between two looks at the context.
const decisionsPerLook = 1 << 14

// code codes a bit that is 1 with the probability p/65536, for p from 1 to 65535.
func (c *Coder) code(bit bool, p int32) bool {
	c.decisions++
	if c.decisions%decisionsPerLook == 0 {
		Check(c.ctx.Err())
	}
	middle := c.low + uint32(uint64(c.high-c.low)*uint64(p)>>16)
	if c.Decoding {
		bit = c.window <= middle
	}
	if bit {
		c.high = middle
	} else {
		c.low = middle + 1
	}
	for (c.low^c.high)>>24 == 0 {
		if c.Decoding {
			c.window = c.window<<8 | c.nextByte()
		} else {
			c.put(byte(c.low >> 24))
		}
		c.low <<= 8
		c.high = c.high<<8 | 255
	}
	return bit
}

// Spend accounts for n things that a decoder is about to hold: copies, vertices
// or nodes. It is what keeps a few bytes from costing unbounded time or memory.
// Blocks state their sum, so a stored model may come to spend less, but never more.
func (c *Coder) Spend(n int64) {
	Require(n >= 0 && n <= c.allowance-c.spent, "it holds more than its header says")
	if (c.spent+n)>>12 != c.spent>>12 {
		Check(c.ctx.Err())
	}
	c.spent += n
}

// Spent returns the sum of all calls of Spend.
func (c *Coder) Spent() int64 { return c.spent }

// A failure carries an error out of the models, whose every step can meet damage.
type failure struct{ err error }

// Check ends the work of the enclosing Try if err is not nil.
func Check(err error) {
	if err != nil {
		panic(failure{err})
	}
}

// Require ends the work of the enclosing Try unless ok.
func Require(ok bool, otherwise string) {
	if !ok {
		panic(failure{errors.New(otherwise)})
	}
}

// ErrModelFault marks damage that no check of a model caught before the runtime did.
var ErrModelFault = errors.New("a model failed")

// Try runs work, and returns the error with which Check or Require ended it.
func Try(work func()) (err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case failure:
			err = cause.err
		case runtime.Error:
			err = fmt.Errorf("%w: %w", ErrModelFault, cause)
		default:
			panic(cause)
		}
	}()
	work()
	return nil
}

// At returns list[i], or the zero value where a decoder has no such entry yet.
func At[T any](list []T, i int) (entry T) {
	if i < len(list) {
		return list[i]
	}
	return entry
}

// Int returns 1 for true and 0 for false.
func Int(b bool) int {
	if b {
		return 1
	}
	return 0
}
