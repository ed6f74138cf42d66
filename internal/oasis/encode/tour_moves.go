package encode

import "slices"

// improve shortens the path until no single move does.
func (t *tour) improve(sorted [][]sortKey) {
	lists := t.link(sorted)
	t.near = t.near[:0]
	t.place = slices.Grow(t.place[:0], len(t.path))[:len(t.path)]
	var offers []int64
	for from := range int32(len(t.stops)) {
		offers = offers[:0]
		t.around(lists, from, func(i int32, _ int) { offers = append(offers, int64(t.price(from, i))<<32|int64(i)) })
		slices.Sort(offers)
		for k := range nearCount {
			t.near = append(t.near, none)
			if k < len(offers) {
				t.near[len(t.near)-1] = int32(offers[k])
			}
		}
	}
	for k, i := range t.path {
		t.place[i] = int32(k)
	}
	for round, better := 0, true; round < maxRounds && better; round++ {
		better = false
		for i := range int32(len(t.stops)) {
			for _, j := range t.near[int(i)*nearCount:][:nearCount] {
				better = j != none && t.join(int(t.place[i]), int(t.place[j])) || better
			}
		}
	}
	if n := len(t.path); t.priceOfEnd(t.path[n-1]) < t.priceOfEnd(t.path[0]) {
		t.reverse(0, n-1)
	}
}

func (t *tour) at(k int) int32 {
	if k < 0 || k >= len(t.path) {
		return none
	}
	return t.path[k]
}

// between prices the records at two places of the path as neighbours.
func (t *tour) between(k, l int) int { return t.price(t.at(k), t.at(l)) }

// join makes the records at places k and l neighbours, if some move gains by it.
func (t *tour) join(k, l int) bool {
	if k == l+1 || l == k+1 {
		return false
	}
	link := t.between(k, l)
	for _, d := range [...]int{1, -1} {
		// Reverse the stretch between them.
		cutL := t.between(l, l+d)
		if link+t.between(k+d, l+d) < t.between(k, k+d)+cutL {
			t.reverse(min(k, l)+max(d, 0), max(k, l)+min(d, 0))
			return true
		}
		// Move a short stretch that ends at k into the gap between l and l+d.
		for _, e := range [...]int{1, -1} {
			cutK := t.between(k, k-e)
			if link >= max(cutK, cutL) {
				continue
			}
			for end := k; end != k+3*e && t.at(end) != none && end != l && end != l+d; end += e {
				if link+t.between(end, l+d)+t.between(k-e, end+e) < cutL+cutK+t.between(end, end+e) {
					t.move(min(k, end), max(k, end), max(l, l+d), e != d)
					return true
				}
			}
		}
	}
	return false
}

// move puts the stretch from first to last ahead of the place before.
func (t *tour) move(first, last, before int, turned bool) {
	if !turned {
		t.reverse(first, last)
	}
	if before > last {
		t.reverse(last+1, before-1)
		t.reverse(first, before-1)
	} else {
		t.reverse(before, first-1)
		t.reverse(before, last)
	}
}

func (t *tour) reverse(first, last int) {
	for ; first < last; first, last = first+1, last-1 {
		a, b := t.path[last], t.path[first]
		t.path[first] = a
		t.path[last] = b
		t.place[a] = int32(first)
		t.place[b] = int32(last)
	}
}
