package decode

import (
	"encoding/binary"
	"errors"
	"math"
	"math/bits"

	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

var errTooLarge = errors.New("overflow: a number has more than 64 bits")

// tagged reads an integer of any length whose lowest bits, 0 to 4 of them, are
// flags. The rest may have 64 bits.
func (c *cursor) tagged(flags uint) (v uint64, tag byte) {
	if len(c.buf)-c.pos >= 8 {
		// Up to eight bytes are put together without a branch.
		word := binary.LittleEndian.Uint64(c.buf[c.pos:])
		if ends := ^word & 0x8080808080808080; ends != 0 {
			c.pos += bits.TrailingZeros64(ends)/8 + 1
			word &= ends ^ (ends - 1)
			word = word&0x007F007F007F007F | word&0x7F007F007F007F00>>1
			word = word&0x00003FFF00003FFF | word&0x3FFF00003FFF0000>>2
			word = word&0x000000000FFFFFFF | word&0x0FFFFFFF00000000>>4
			return word >> (flags & 7), byte(word) & (1<<(flags&7) - 1)
		}
	}
	return c.longTagged(flags)
}

func (c *cursor) longTagged(flags uint) (v uint64, tag byte) {
	b := c.byte()
	v = uint64(b&0x7F) >> flags
	tag = b & (1<<flags - 1)
	for shift := 7 - flags; b >= 0x80; shift = min(shift+7, 64) {
		b = c.byte()
		group := uint64(b & 0x7F)
		if group<<shift>>shift != group {
			c.fail(errTooLarge)
			return 0, 0
		}
		v |= group << shift
	}
	return v, tag
}

func (c *cursor) uint() uint64 {
	if c.pos < len(c.buf) && c.buf[c.pos] < 0x80 {
		c.pos++
		return uint64(c.buf[c.pos-1])
	}
	v, _ := c.tagged(0)
	return v
}

// sint reads a value that may take all of 64 bits.
func (c *cursor) sint() int64 {
	v, negative := c.tagged(1)
	if v > math.MaxInt64+uint64(negative) {
		c.fail(errTooLarge)
	}
	if negative != 0 {
		return -int64(v)
	}
	return int64(v)
}

// maxStep is the longest way between two coordinates.
const maxStep = 2 * geom.MaxCoord

// bounded keeps a length so small that adding a few cannot wrap.
func (c *cursor) bounded(v uint64) int64 {
	if v > maxStep {
		c.failLength(v)
		return 0
	}
	return int64(v)
}

// failLength tells a length that is only too large from a writer's fault.
func (c *cursor) failLength(v uint64) {
	if v > math.MaxInt64 {
		c.failf("coordinate overflow: a length holds the negative number %d, wrapped to 64 bits", int64(v))
	}
	c.fail(layout.ErrOverflow)
}

func (c *cursor) length() int64 { return c.bounded(c.uint()) }

func (c *cursor) signedLength() int64 {
	v, negative := c.tagged(1)
	return c.bounded(v) * (1 - 2*int64(negative))
}

// inRange returns p if it is a coordinate.
func (c *cursor) inRange(p geom.Point) geom.Point {
	if !p.InRange() {
		c.fail(layout.ErrOverflow)
		return geom.Point{}
	}
	return p
}

var directions = [8]geom.Point{{X: 1}, {Y: 1}, {X: -1}, {Y: -1}, {X: 1, Y: 1}, {X: -1, Y: 1}, {X: -1, Y: -1}, {X: 1, Y: -1}}

// delta reads a 2-delta or a 3-delta.
func (c *cursor) delta(flags uint) geom.Point {
	v, direction := c.tagged(flags)
	return directions[direction].Mul(c.bounded(v))
}

func (c *cursor) gDelta() geom.Point {
	v, tag := c.tagged(2)
	if tag&1 == 0 {
		return directions[tag>>1|byte(v&3)<<1].Mul(c.bounded(v >> 2))
	}
	return geom.Pt(c.bounded(v)*(1-int64(tag&2)), c.signedLength())
}

// The types of reals. Each of the first three is followed by its negative twin.
const (
	wholeReal      = 0
	reciprocalReal = 2
	ratioReal      = 4
	singleReal     = 6
	doubleReal     = 7
	realTypes      = 8
)

func (c *cursor) real() float64 { return c.realOfType(c.uint()) }

func (c *cursor) realOfType(kind uint64) float64 {
	numerator, denominator := uint64(1), uint64(1)
	switch kind {
	case wholeReal, wholeReal + 1:
		numerator = c.uint()
	case reciprocalReal, reciprocalReal + 1:
		denominator = c.uint()
	case ratioReal, ratioReal + 1:
		numerator, denominator = c.uint(), c.uint()
	case singleReal:
		if b := c.bytes(4); len(b) == 4 {
			return float64(math.Float32frombits(binary.LittleEndian.Uint32(b)))
		}
	case doubleReal:
		if b := c.bytes(8); len(b) == 8 {
			return math.Float64frombits(binary.LittleEndian.Uint64(b))
		}
	default:
		c.failf("real type %d is unknown", kind)
	}
	if denominator == 0 {
		c.failf("a real has the denominator 0")
	}
	v := float64(numerator) / float64(denominator)
	if kind%2 == 1 {
		return -v
	}
	return v
}

// stringBytes returns a string's bytes, which are valid until the next read.
func (c *cursor) stringBytes() []byte {
	n := c.uint()
	c.fail(c.limits.CheckString(n))
	if c.err != nil {
		return nil
	}
	return c.bytes(n)
}

func (c *cursor) interval() layout.Interval {
	const all, upTo, from, exactly, between = 0, 1, 2, 3, 4
	switch kind := c.uint(); kind {
	case all:
		return layout.Interval{Max: math.MaxUint64}
	case upTo:
		return layout.Interval{Max: c.uint()}
	case from:
		return layout.Interval{Min: c.uint(), Max: math.MaxUint64}
	case exactly:
		v := c.uint()
		return layout.Interval{Min: v, Max: v}
	case between:
		return layout.Interval{Min: c.uint(), Max: c.uint()}
	default:
		c.failf("interval type %d is unknown", kind)
		return layout.Interval{}
	}
}
