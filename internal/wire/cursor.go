package wire

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

var errShort = errors.New("record is shorter than its fields")

// A Cursor reads the fields of one payload. After the first error all reads
// give zero values.
type Cursor struct {
	rest   []byte
	limits layout.Limits
	err    error
}

// NewCursor returns a Cursor at the start of a payload.
func NewCursor(payload []byte, limits layout.Limits) *Cursor {
	return &Cursor{rest: payload, limits: limits}
}

// Err returns the first error.
func (c *Cursor) Err() error { return c.err }

// Len returns the number of bytes that are left.
func (c *Cursor) Len() int { return len(c.rest) }

// Fail notes an error, unless that is nil or not the first.
func (c *Cursor) Fail(err error) {
	if c.err == nil && err != nil {
		c.err, c.rest = err, nil
	}
}

// Uint reads a number without a sign.
func (c *Cursor) Uint() uint64 {
	v, n := binary.Uvarint(c.rest)
	if n <= 0 {
		c.Fail(errShort)
		return 0
	}
	c.rest = c.rest[n:]
	return v
}

// UpTo reads a number that must not exceed most.
func (c *Cursor) UpTo(most uint64, what string) uint64 {
	v := c.Uint()
	if v > most {
		c.Fail(fmt.Errorf("%s %d is out of range", what, v))
		return 0
	}
	return v
}

// Flag reads 0 or 1.
func (c *Cursor) Flag() bool { return c.UpTo(1, "flag") == 1 }

// Size reads a number that is not negative.
func (c *Cursor) Size() int64 { return int64(c.UpTo(math.MaxInt64, "size or count")) }

// Int reads a number with a sign.
func (c *Cursor) Int() int64 {
	v := c.Uint()
	return int64(v>>1) ^ -int64(v&1)
}

// Count reads the length of a list whose items take at least itemBytes each.
func (c *Cursor) Count(itemBytes int) int {
	n := c.Uint()
	if n > uint64(len(c.rest)/itemBytes) {
		c.Fail(errShort)
		return 0
	}
	return int(n)
}

// Bytes reads n bytes, which stay a part of the payload.
func (c *Cursor) Bytes(n int) []byte {
	if n > len(c.rest) {
		c.Fail(errShort)
		return make([]byte, n)
	}
	b := c.rest[:n]
	c.rest = c.rest[n:]
	return b
}

// Text reads a string.
func (c *Cursor) Text() string {
	b := c.Bytes(c.Count(1))
	c.Fail(c.limits.CheckString(uint64(len(b))))
	return string(b)
}

func (c *Cursor) float() float64 {
	return math.Float64frombits(binary.LittleEndian.Uint64(c.Bytes(8)))
}

func (c *Cursor) point() geom.Point { return geom.Pt(c.Int(), c.Int()) }

func (c *Cursor) steps() []geom.Point {
	points := make([]geom.Point, c.Count(2))
	var at geom.Point
	for i := range points {
		// A sum that wraps lands out of range, because at is within it.
		at = at.Add(c.point())
		if !at.InRange() {
			c.Fail(layout.ErrOverflow)
			return nil
		}
		points[i] = at
	}
	return points
}
