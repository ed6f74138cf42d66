package coder

const (
	// textMixers is the first of the 32 mixers of bytes.
	textMixers = FirstFreeMixer
	// FirstModelMixer is the lowest number of a mixer that a model may use by itself.
	FirstModelMixer = textMixers + 32

	// bytesPerUnit is how many bytes of text count as one thing in Spend.
	bytesPerUnit = 8
	matchOrder   = 4
)

// Text codes any bytes. It predicts each from those before it, from what
// followed the last four the last time, and from a string that is likely similar.
func (c *Coder) Text(s, similar string, kind int64) string {
	c.Spend(1)
	start := len(c.history)
	var recent uint64 // the last eight bytes
	match, matched := 0, 0
	agreed := 2 // how many of the last bytes were those of the similar string
	for i := 0; ; i++ {
		expected, parallel := int64(-1), int64(-1)
		if match > 0 {
			expected = int64(c.history[match])
		}
		if i < len(similar) {
			parallel = int64(similar[i])
		}
		contexts := [...]int64{
			Hash(expected, int64(min(matched, 12))),
			Hash(kind, parallel, int64(agreed)),
			Hash(int64(recent & 0xff)),
			Hash(int64(recent & 0xffff)),
			Hash(int64(recent & 0xffffff)),
			Hash(int64(recent & 0xffffffff)),
			Hash(kind),
			Hash(int64(recent & 0xffffffffffff)),
		}
		mixer := textMixers + 3*(Int(match > 0)+Int(matched > 3)+Int(matched > 15)) + agreed
		if c.Bit(i == len(s), mixer+16, textField.salt(0, 0), contexts[:]) {
			return string(c.history[start:])
		}
		if i%bytesPerUnit == bytesPerUnit-1 {
			c.Spend(1)
		}
		var b byte
		if i < len(s) {
			b = s[i]
		}
		b = c.byte(b, mixer, contexts[:])
		c.history = append(c.history, b)
		recent = recent<<8 | uint64(b)
		agreed = min(agreed+1, 2)
		if int64(b) != parallel {
			agreed = 0
		}
		if int64(b) == expected {
			match++
			matched++
		} else {
			match, matched = 0, 0
		}
		if i+1 >= matchOrder {
			last := &c.matches[scatter(int64(uint32(recent)))>>(64-matchBits)]
			if match == 0 {
				match = int(*last)
			}
			*last = uint32(len(c.history))
		}
	}
}

func (c *Coder) byte(b byte, mixer int, contexts []int64) byte {
	prefix := uint64(1)
	for i := 7; i >= 0; i-- {
		bit := c.Bit(b>>i&1 == 1, mixer, textField.salt(0, prefix), contexts)
		prefix = 2*prefix + uint64(Int(bit))
	}
	return byte(prefix)
}
