package density

import "slices"

// A Ledger has the covered area of each window, and the bounds to bring it within.
type Ledger struct {
	Frame
	Area []int64
	// Least is what each window should reach. Most is what it must not pass, and
	// is never under its first Area.
	Least, Most []int64
}

// Clone returns a ledger with its own areas and the same bounds.
func (l *Ledger) Clone() *Ledger {
	c := *l
	c.Area = slices.Clone(l.Area)
	return &c
}

// Within returns a clone whose Least asks for no more than there is room for in
// the tiles.
func (l *Ledger) Within(room []int64) *Ledger {
	c := l.Clone()
	c.Least = l.Sum(room)
	for w, more := range c.Least {
		c.Least[w] = min(l.Least[w], l.Area[w]+more)
	}
	return c
}

// Add counts shares that many times, which may be negative.
func (l *Ledger) Add(shares []Share, times int64) {
	for _, s := range shares {
		l.Area[s.Square] += times * s.Area
	}
}

// Fits reports whether shares can be added without passing Most.
func (l *Ledger) Fits(shares []Share) bool {
	return !slices.ContainsFunc(shares, func(s Share) bool { return l.Area[s.Square]+s.Area > l.Most[s.Square] })
}

// Spares reports whether shares can be taken away with Least still reached.
func (l *Ledger) Spares(shares []Share) bool {
	return !slices.ContainsFunc(shares, func(s Share) bool { return l.Area[s.Square]-s.Area < l.Least[s.Square] })
}

// Reached reports whether all windows have their Least.
func (l *Ledger) Reached() bool {
	for w, area := range l.Area {
		if area < l.Least[w] {
			return false
		}
	}
	return true
}

// Under returns the number of windows with less than an area.
func (l *Ledger) Under(area int64) (n int) {
	for _, a := range l.Area {
		if a < area {
			n++
		}
	}
	return n
}
