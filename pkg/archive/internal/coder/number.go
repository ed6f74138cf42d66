package coder

// A Field is a kind of value, with mixers of its own. The ranges are in fields.go.
type Field int

const (
	mixersPerField = 16
	// FirstFreeMixer is the lowest number of a mixer that no Field uses.
	FirstFreeMixer = fieldCount * mixersPerField
)

// The mixers of a field.
const (
	lengthMixers = 0 // 8, by the length asked for
	digitMixers  = 8 // 2: for the last digit, and for the others
	zeroMixer    = 10
	signMixer    = 11
	flagMixers   = 12 // 2
	guessMixers  = 14 // 2: for the first guess, and for the others
)

func (f Field) mixer(offset int) int { return int(f)*mixersPerField + offset }

func (f Field) salt(step int, prefix uint64) int64 { return Hash(int64(f), int64(step), int64(prefix)) }

// Flag codes the field's k-th flag, for k 0 or 1.
func (c *Coder) Flag(bit bool, f Field, k int, contexts ...int64) bool {
	return c.Bit(bit, f.mixer(flagMixers+k), f.salt(-3-k, 0), contexts)
}

// Number codes a value from 0 to 2^63-2: the length of v+1 in unary, then its digits.
func (c *Coder) Number(v int64, f Field, contexts ...int64) int64 {
	return c.magnitude(v, f, contexts, nil)
}

// Size is Number for a count of things, each of which a decoder must hold.
func (c *Coder) Size(n int, f Field, contexts ...int64) int {
	size := c.Number(int64(n), f, contexts...)
	c.Spend(size)
	return int(size)
}

// Below is Number for a value that must be less than limit.
func (c *Coder) Below(v, limit int, f Field, contexts ...int64) int {
	number := c.Number(int64(v), f, contexts...)
	Require(number < int64(limit), "a number is out of range")
	return int(number)
}

// magnitude is Number. With a ruler, the first contexts are overwritten at
// each step by what the ruler knows of the two ranges to choose from.
func (c *Coder) magnitude(v int64, f Field, contexts []int64, r *ruler) int64 {
	target := uint64(v) + 1
	length := 0
	for ; length < 62; length++ {
		salt := f.salt(length, 0)
		if r != nil {
			r.describe(contexts, salt, f, 1<<length, 2<<length, 16<<min(length, 58))
		}
		if c.Bit(target>>length == 1, f.mixer(lengthMixers+min(length, 14)/2), salt, contexts) {
			break
		}
	}
	prefix := uint64(1)
	for i := length - 1; i >= 0; i-- {
		salt := f.salt(length, prefix)
		if r != nil {
			r.describe(contexts, salt, -f, 2*prefix<<i, (2*prefix+1)<<i, (2*prefix+2)<<i)
		}
		digit := c.Bit(target>>i&1 == 1, f.mixer(digitMixers+min(i, 1)), salt, contexts)
		prefix = 2*prefix + uint64(Int(digit))
	}
	return int64(prefix - 1)
}

// Signed codes a value of either sign.
func (c *Coder) Signed(v int64, f Field, contexts ...int64) int64 {
	return c.signed(v, f, contexts, nil)
}

func (c *Coder) signed(v int64, f Field, contexts []int64, r *ruler) int64 {
	if c.Bit(v == 0, f.mixer(zeroMixer), f.salt(-1, 0), contexts) {
		return 0
	}
	sign := int64(1)
	if c.Bit(v < 0, f.mixer(signMixer), f.salt(-2, 0), contexts) {
		sign = -1
	}
	if r != nil {
		r.step *= sign
	}
	return sign * (c.magnitude(sign*v-1, f, contexts, r) + 1)
}

// Length is Signed for a distance, which is most often a multiple of the grid.
func (c *Coder) Length(v int64, f Field, contexts ...int64) int64 {
	step := c.step(v, f, c.Grid)
	return step * c.Signed(v/step, f, contexts...)
}

func (c *Coder) step(v int64, f Field, grid int64) int64 {
	if grid > 1 && c.Plain(v%grid == 0, f.salt(-11, 0)) {
		return grid
	}
	return 1
}
