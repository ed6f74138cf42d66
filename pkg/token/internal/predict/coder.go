package predict

// A Coder is a binary arithmetic coder that runs in either direction, so that
// one function can describe both the writing and the reading of a value.
type Coder struct {
	low, high, code uint32
	put             func(byte)
	get             func() byte
}

// NewEncoder returns a Coder that hands its bytes to put.
func NewEncoder(put func(byte)) *Coder { return &Coder{high: 1<<32 - 1, put: put} }

// NewDecoder returns a Coder that takes from get exactly the bytes that the
// encoder put.
func NewDecoder(get func() byte) *Coder {
	c := &Coder{high: 1<<32 - 1, get: get}
	for range 4 {
		c.code = c.code<<8 | uint32(get())
	}
	return c
}

// bit writes the given bit, or ignores it and reads one. It is set with a
// chance of p in 65536.
func (c *Coder) bit(bit bool, p int32) bool {
	mid := c.low + uint32(uint64(c.high-c.low)*uint64(p)>>16)
	if c.get != nil {
		bit = c.code <= mid
	}
	if bit {
		c.high = mid
	} else {
		c.low = mid + 1
	}
	for (c.low^c.high)>>24 == 0 {
		if c.get != nil {
			c.code = c.code<<8 | uint32(c.get())
		} else {
			c.put(byte(c.high >> 24))
		}
		c.low <<= 8
		c.high = c.high<<8 | 0xff
	}
	return bit
}

// Flush ends an encoder's bytes.
func (c *Coder) Flush() {
	for shift := 24; shift >= 0; shift -= 8 {
		c.put(byte(c.low >> shift))
	}
}
