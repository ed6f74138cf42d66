package predict

import "sync"

// Log odds are in 256ths, and within maxOdds.
const maxOdds = 3071

var (
	squash  [2*maxOdds + 1]int32 // log odds to a chance in 65536
	stretch [4096]int32          // the high bits of a chance to log odds
	rate    [countMask + 1]int32 // in 32768ths, by a counter's count
	// trust sorts counters by their count, so that each sort has its own weight.
	trust [countMask + 1]uint8
)

// makeTables uses integers alone, which all machines round alike.
var makeTables = sync.OnceFunc(func() {
	const decay = 4278222805 // 2^32 / e^(1/256)
	e := uint64(1 << 32)
	for x := 0; x <= maxOdds; x++ {
		p := min(int32(1<<48/(1<<32+e)), 65535)
		squash[maxOdds+x] = p
		squash[maxOdds-x] = 65536 - p
		e = e * decay >> 32
	}
	x := 0
	for i := range stretch {
		for squash[x] < int32(16*i+8) {
			x++
		}
		stretch[i] = int32(x - maxOdds)
	}
	for n := range rate {
		rate[n] = int32(65536 / (2*n + 3))
	}
	rate[len(rate)-1] = 32768 / 160
	for n := range trust {
		for _, step := range []int{2, 3, 5, 12, 32} {
			if n >= step {
				trust[n]++
			}
		}
	}
})

// A counter has a chance that the next bit is set, less one half, in its high
// 16 bits; then 10 bits that check its context; then how often it was used.
type counter uint32

const (
	countMask = 1<<6 - 1
	checkMask = 1<<16 - 1 - countMask
)

func (c counter) chance() int32 { return int32(c)>>16 + 32768 }

func (c *counter) update(bit bool) {
	p := c.chance()
	n := *c & countMask
	target := int32(0)
	if bit {
		target = 65535
	}
	p += (target - p) * rate[n] >> 15
	*c = counter(p-32768)<<16 | *c&checkMask | min(n+1, countMask)
}

const (
	maxInputs = 2 * maxContexts
	trusts    = 8
)

// weights are in 65536ths, by input and trust.
type weights struct {
	of   [maxInputs][trusts]int32
	uses int32
}

// A mixer joins the counters for one bit by logistic regression.
type mixer struct {
	counters [maxInputs]*counter
	n        int
}

func (x *mixer) add(c *counter) {
	x.counters[x.n] = c
	x.n++
}

func (x *mixer) code(coder *Coder, w *weights, bit bool) bool {
	var odds [maxInputs]int32
	var used [maxInputs]*int32
	counters := x.counters[:x.n]
	start := 2 << 16 / int32(x.n) // of every weight, so that a zero one is ready
	var sum int64
	for i, c := range counters {
		odds[i] = stretch[c.chance()>>4&4095]
		used[i] = &w.of[i][trust[*c&countMask]&(trusts-1)]
		sum += int64(odds[i]) * int64(*used[i]+start)
	}
	p := squash[maxOdds+min(max(sum>>16, -maxOdds), maxOdds)]
	miss := -p
	bit = coder.bit(bit, p)
	if bit {
		miss += 65536
	}
	if miss > 64 || miss < -64 {
		miss = (miss >> 4) * (12 + 3072/(64+w.uses)) // Young weights learn faster.
		w.uses = min(w.uses+1, 4096)
		for i := range counters {
			*used[i] += int32((int64(odds[i])*int64(miss) + 1<<13) >> 14)
		}
	}
	for _, c := range counters {
		c.update(bit)
	}
	x.n = 0
	return bit
}
