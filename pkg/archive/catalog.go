package archive

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"

	"github.com/oasispipe/oasispipe/internal/wire"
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
	fields := wire.NewCursor(head[from:end], wire.Unlimited)
	c := parseCatalog(fields, int64(len(head)))
	if err := fields.Err(); err != nil {
		return nil, &DamageError{Err: err}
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

// leastEntry is the fewest bytes of an entry in any list of the catalog.
const leastEntry = 2

var errField = errors.New("a field is out of range")

// parseCatalog reads a catalog whose first block is at the offset.
func parseCatalog(c *wire.Cursor, offset int64) *catalog {
	result := &catalog{}
	parts := 0
	branched := false
	for range c.Count(leastEntry) {
		e := blockEntry{offset: offset, firstPart: parts}
		e.method = method(c.UpTo(math.MaxInt8, "method"))
		e.Breadth = int(c.UpTo(math.MaxInt8, "breadth"))
		e.Parts = int(c.UpTo(uint64(math.MaxInt32-parts), "number of parts"))
		e.Allowance = c.Size()
		e.copies = c.Size()
		e.size = int64(c.UpTo(uint64(math.MaxInt64-offset), "size of a block"))
		e.checksum = binary.LittleEndian.Uint32(c.Bytes(crc32.Size))
		if e.Parts == 0 || int64(e.Parts) > e.Allowance || e.method == trunk && branched || e.method == zstandard && e.Parts != 1 {
			c.Fail(errField)
			return nil
		}
		branched = branched || e.method == branch
		offset += e.size
		parts += e.Parts
		result.blocks = append(result.blocks, e)
	}
	for range c.Count(leastEntry) {
		result.members = append(result.members, parseMember(c, int64(parts)))
		if c.Err() != nil {
			return nil
		}
	}
	if c.Len() > 0 {
		c.Fail(errField)
	}
	return result
}

func parseMember(c *wire.Cursor, parts int64) memberEntry {
	var m memberEntry
	m.Name = c.Text()
	c.Fail(checkName(m.Name))
	m.Format = string(c.Bytes(int(c.UpTo(maxName, "length of a format"))))
	m.Size = c.Size()
	copy(m.SHA256[:], c.Bytes(sha256.Size))
	m.Exact = c.Flag()
	if !m.Exact {
		copy(m.check[:], c.Bytes(len(m.check)))
	}
	end := int64(0)
	for range c.Count(leastEntry) {
		first := end + c.Int() // A sum that wraps is negative.
		count := c.Size()
		if first < 0 || count > parts-first {
			c.Fail(errField)
			break
		}
		m.spans = append(m.spans, span{int(first), int(count)})
		end = first + count
	}
	return m
}
