package archive

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"

	"github.com/oasispipe/oasispipe/pkg/archive/internal/block"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A method says how a block is coded, and what it has learnt at its start.
type method int

const (
	// alone starts with nothing.
	alone method = iota
	// trunk starts where the trunk block before it ended.
	trunk
	// branch starts where the last trunk block ended.
	branch
	// zstandard is one part of bytes in a Zstandard frame.
	zstandard

	methodCount
)

type blockEntry struct {
	block.Header
	method method
	// copies counts the positions in the block, which helps to find a cell again.
	copies   int64
	size     int64
	checksum uint32

	// offset and firstPart follow from the blocks before.
	offset    int64
	firstPart int
}

// A span is a run of parts with consecutive numbers.
type span struct{ first, count int }

// A check is the start of a layout's SHA-256, as appendPartHash defines it.
type check [8]byte

type memberEntry struct {
	Member
	check check
	spans []span
}

func (m *memberEntry) addPart(number int) {
	if n := len(m.spans); n > 0 && m.spans[n-1].first+m.spans[n-1].count == number {
		m.spans[n-1].count++
		return
	}
	m.spans = append(m.spans, span{number, 1})
}

// appendPartHash appends what a part adds to its member's check.
func appendPartHash(b []byte, name, records string, data [sha256.Size]byte) []byte {
	return append(appendString(appendString(b, name), records), data[:]...)
}

type catalog struct {
	blocks  []blockEntry
	members []memberEntry
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func checksum(data []byte) uint32 { return crc32.Checksum(data, castagnoli) }

func appendString(b []byte, s string) []byte {
	return append(binary.AppendUvarint(b, uint64(len(s))), s...)
}

func appendNumbers(b []byte, numbers ...int64) []byte {
	for _, n := range numbers {
		b = binary.AppendUvarint(b, uint64(n))
	}
	return b
}

// marshal returns all of an archive that comes before the first block.
func (c *catalog) marshal() []byte {
	b := appendNumbers(nil, int64(len(c.blocks)))
	for _, e := range c.blocks {
		b = appendNumbers(b, int64(e.method), int64(e.Breadth), int64(e.Parts), e.Allowance, e.copies, e.size)
		b = binary.LittleEndian.AppendUint32(b, e.checksum)
	}
	b = appendNumbers(b, int64(len(c.members)))
	for _, m := range c.members {
		b = appendString(appendString(b, m.Name), m.Format)
		b = append(appendNumbers(b, m.Size), m.SHA256[:]...)
		if m.Exact {
			b = append(b, 1)
		} else {
			b = append(append(b, 0), m.check[:]...)
		}
		b = appendNumbers(b, int64(len(m.spans)))
		end := 0
		for _, s := range m.spans {
			b = appendNumbers(binary.AppendVarint(b, int64(s.first-end)), int64(s.count))
			end = s.first + s.count
		}
	}
	head := appendString(append([]byte(Magic), version), string(b))
	return binary.LittleEndian.AppendUint32(head, checksum(head))
}

var errCut = errors.New("the file ends early")

func readCatalog(r io.ReaderAt, size int64) (*catalog, error) {
	start := make([]byte, min(size, int64(len(Magic)+1+binary.MaxVarintLen64)))
	if err := readAt(r, start, 0); err != nil {
		return nil, err
	}
	switch n := min(len(start), len(Magic)); {
	case n == 0 || string(start[:n]) != Magic[:n]:
		return nil, layout.UnsupportedError("this is no archive of oasispack")
	case len(start) <= len(Magic):
		return nil, &DamageError{Err: errCut}
	case start[n] != version:
		return nil, layout.UnsupportedError(fmt.Sprintf("the archive has version %d; a newer oasispipe may read it", start[n]))
	}
	length, n := binary.Uvarint(start[len(Magic)+1:])
	from := int64(len(Magic) + 1 + n)
	if n <= 0 || length > uint64(size) || from+int64(length)+crc32.Size > size {
		return nil, &DamageError{Err: errCut}
	}
	head := make([]byte, from+int64(length)+crc32.Size)
	if err := readAt(r, head, 0); err != nil {
		return nil, err
	}
	end := len(head) - crc32.Size
	if checksum(head[:end]) != binary.LittleEndian.Uint32(head[end:]) {
		return nil, &DamageError{Err: errChecksum}
	}
	fields := &cursor{rest: head[from:end]}
	c := fields.catalog(int64(len(head)))
	if fields.err != nil {
		return nil, &DamageError{Err: fields.err}
	}
	return c, nil
}

var errChecksum = errors.New("its checksum is wrong")

func readAt(r io.ReaderAt, p []byte, offset int64) error {
	if n, err := r.ReadAt(p, offset); n < len(p) {
		return err
	}
	return nil
}

// A cursor reads a catalog's fields. After the first error all reads give zeros.
type cursor struct {
	rest []byte
	err  error
}

func (c *cursor) fail(err error) {
	if c.err == nil && err != nil {
		c.err, c.rest = err, nil
	}
}

var errField = errors.New("a field is out of range")

func (c *cursor) number(most int64) int64 {
	v, n := binary.Uvarint(c.rest)
	if n <= 0 || most < 0 || v > uint64(most) {
		c.fail(errField)
		return 0
	}
	c.rest = c.rest[n:]
	return int64(v)
}

// count reads the length of a list whose entries take at least two bytes each.
func (c *cursor) count() int { return int(c.number(int64(len(c.rest) / 2))) }

func (c *cursor) bytes(n int) []byte {
	if n > len(c.rest) {
		c.fail(errField)
		return make([]byte, n)
	}
	b := c.rest[:n]
	c.rest = c.rest[n:]
	return b
}

func (c *cursor) string() string { return string(c.bytes(int(c.number(maxName)))) }

func (c *cursor) catalog(offset int64) *catalog {
	result := &catalog{}
	parts := 0
	branched := false
	for range c.count() {
		e := blockEntry{offset: offset, firstPart: parts}
		e.method = method(c.number(math.MaxInt8))
		e.Breadth = int(c.number(math.MaxInt8))
		e.Parts = int(c.number(int64(math.MaxInt32 - parts)))
		e.Allowance = c.number(math.MaxInt64)
		e.copies = c.number(math.MaxInt64)
		e.size = c.number(math.MaxInt64 - offset)
		e.checksum = binary.LittleEndian.Uint32(c.bytes(crc32.Size))
		if e.Parts == 0 || int64(e.Parts) > e.Allowance || e.method == trunk && branched || e.method == zstandard && e.Parts != 1 {
			c.fail(errField)
			return nil
		}
		branched = branched || e.method == branch
		offset += e.size
		parts += e.Parts
		result.blocks = append(result.blocks, e)
	}
	for range c.count() {
		result.members = append(result.members, c.member(parts))
		if c.err != nil {
			return nil
		}
	}
	if len(c.rest) > 0 {
		c.fail(errField)
	}
	return result
}

func (c *cursor) member(parts int) memberEntry {
	var m memberEntry
	m.Name = c.string()
	c.fail(checkName(m.Name))
	m.Format = c.string()
	m.Size = c.number(math.MaxInt64)
	copy(m.SHA256[:], c.bytes(sha256.Size))
	m.Exact = c.number(1) == 1
	if !m.Exact {
		copy(m.check[:], c.bytes(len(m.check)))
	}
	end := int64(0)
	for range c.count() {
		zigzag := c.number(2 * int64(parts))
		first := end + (zigzag>>1 ^ -(zigzag & 1))
		count := c.number(int64(parts) - first)
		if first < 0 {
			c.fail(errField)
		}
		m.spans = append(m.spans, span{int(first), int(count)})
		end = first + count
	}
	return m
}
