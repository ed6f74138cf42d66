package token

import "github.com/oasispipe/oasispipe/pkg/token/internal/predict"

const (
	dictionaryBytes = 16 << 20
	entryBytes      = 64
	endOfString     = 256
)

// A dictionary numbers the strings or outlines that have occurred, from 1. It
// starts afresh when it is full.
type dictionary[Entry any] struct {
	ids     map[string]int64 // only when encoding
	entries []Entry
	bytes   int
}

// add returns the number of a new entry.
func (d *dictionary[Entry]) add(entry Entry, key string, bytes int, encoding bool) int64 {
	d.bytes += entryBytes + bytes
	if d.bytes > dictionaryBytes {
		*d = dictionary[Entry]{bytes: entryBytes + bytes}
	}
	d.entries = append(d.entries, entry)
	if encoding {
		if d.ids == nil {
			d.ids = map[string]int64{}
		}
		d.ids[key] = int64(len(d.entries))
	}
	return int64(len(d.entries))
}

// entry codes the number of an entry among count, or 0 for a new one.
func (c *codec) entry(field uint8, id int64, count int, narrow, wide uint64) int64 {
	last := c.ids[field]
	id = c.model.Field(field).On(narrow).On(wide).On(uint64(last)).On(0).Guess(last + 1).Guess(0).Int(id)
	if id < 0 || id > int64(count) {
		c.fail(errTokens)
		return 0
	}
	return id
}

// string codes a string in two contexts, and returns it with its number.
func (c *codec) string(field uint8, d *dictionary[string], s string, narrow, wide uint64) (string, int64) {
	id := c.entry(field, d.ids[s], len(d.entries), narrow, wide)
	if id > 0 {
		s = d.entries[id-1]
	} else {
		s = c.spell(field, s, narrow)
		id = d.add(s, s, len(s), !c.decoding)
	}
	c.ids[field] = id
	return s, id
}

// spell codes a new string, byte by byte. Names come in series, so each byte
// is set beside its counterpart in the string before.
func (c *codec) spell(field uint8, in string, narrow uint64) string {
	before := c.spelling[field/2]
	var out []byte
	var whole, recent uint64
	// The two strings have agreed for a number of bytes, up to before[at].
	for at, agreed := 0, int64(0); c.grow(1); {
		b := byteAt(in, len(out))
		counterpart := byteAt(before, at)
		b = c.model.Field(field+1).On(predict.Hash(whole, int64(narrow))).On(whole).On(recent<<16).On(recent<<40).On(recent<<56).
			On(predict.Hash(uint64(min(agreed, 8)), counterpart, byteAt(before, at+1))).On(predict.Hash(form(out), counterpart)).
			Guess(counterpart).Small(b, 9)
		if b < 0 || b >= endOfString {
			break
		}
		out = append(out, byte(b))
		whole = predict.Hash(whole, b)
		recent = recent<<8 | uint64(b)
		if c.decoding && field != fieldHead {
			c.fail(c.limits.CheckString(uint64(len(out))))
		}
		agreed++
		if b != counterpart {
			agreed = 0
			// Numbers differ in length; the byte after one lines the strings up again.
			for skip := at; !isDigit(b) && skip < at+8 && isDigit(byteAt(before, skip)); skip++ {
				if byteAt(before, skip+1) == b {
					at = skip + 1
					break
				}
			}
			if isDigit(b) && !isDigit(counterpart) {
				at--
			}
		}
		at++
	}
	c.spelling[field/2] = string(out)
	return string(out)
}

// form returns the last six bytes with all digits alike.
func form(text []byte) (h uint64) {
	for _, b := range text[max(len(text)-6, 0):] {
		if isDigit(int64(b)) {
			b = '0'
		}
		h = h<<8 | uint64(b)
	}
	return h
}

func isDigit(b int64) bool { return '0' <= b && b <= '9' }

func byteAt(s string, i int) int64 {
	if i < len(s) {
		return int64(s[i])
	}
	return endOfString
}
