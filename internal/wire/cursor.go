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

// A cursor reads the fields of one payload. After the first error all reads
// give zero values.
type cursor struct {
	rest   []byte
	limits layout.Limits
	err    error
}

func (c *cursor) fail(err error) {
	if c.err == nil && err != nil {
		c.err, c.rest = err, nil
	}
}

func (c *cursor) uint() uint64 {
	v, n := binary.Uvarint(c.rest)
	if n <= 0 {
		c.fail(errShort)
		return 0
	}
	c.rest = c.rest[n:]
	return v
}

// upTo reads a number that must not exceed most.
func (c *cursor) upTo(most uint64, what string) uint64 {
	v := c.uint()
	if v > most {
		c.fail(fmt.Errorf("%s %d is out of range", what, v))
		return 0
	}
	return v
}

func (c *cursor) flag() bool { return c.upTo(1, "flag") == 1 }

func (c *cursor) size() int64 { return int64(c.upTo(math.MaxInt64, "size or count")) }

func (c *cursor) int() int64 {
	v := c.uint()
	return int64(v>>1) ^ -int64(v&1)
}

// count reads the length of a list whose items take at least itemBytes each.
func (c *cursor) count(itemBytes int) int {
	n := c.uint()
	if n > uint64(len(c.rest)/itemBytes) {
		c.fail(errShort)
		return 0
	}
	return int(n)
}

func (c *cursor) bytes(n int) []byte {
	if n > len(c.rest) {
		c.fail(errShort)
		return make([]byte, n)
	}
	b := c.rest[:n]
	c.rest = c.rest[n:]
	return b
}

func (c *cursor) string() string {
	b := c.bytes(c.count(1))
	c.fail(c.limits.CheckString(uint64(len(b))))
	return string(b)
}

func (c *cursor) float() float64 {
	return math.Float64frombits(binary.LittleEndian.Uint64(c.bytes(8)))
}

func (c *cursor) point() geom.Point { return geom.Pt(c.int(), c.int()) }

func (c *cursor) steps() []geom.Point {
	points := make([]geom.Point, c.count(2))
	var at geom.Point
	for i := range points {
		// A sum that wraps lands out of range, because at is within it.
		at = at.Add(c.point())
		if !at.InRange() {
			c.fail(layout.ErrOverflow)
			return nil
		}
		points[i] = at
	}
	return points
}
