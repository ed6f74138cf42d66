package deflate

import (
	"slices"

	"github.com/oasispipe/oasispipe/internal/container"
)

// A splitter cuts a parse into blocks. It starts from small pieces, joins the
// two neighbours that gain most until none do, then slides each cut to its best
// token.
type splitter struct {
	pieces []piece
	joins  container.Heap[join]
	ends   []int
}

type piece struct {
	counts     histogram
	cost       int64
	end        int // in tokens; 0 once joined to the piece before
	prev, next int
	version    int // rises with every change of this piece or the next
}

type join struct {
	gain           int64
	piece, version int
}

func gainsMore(a, b join) bool { return a.gain > b.gain }

// maxPieces bounds the memory of the histograms.
const maxPieces = 4096

// cut returns the end of each block as an index into tokens.
func (s *splitter) cut(tokens []token, chunk int) []int {
	s.ends = s.ends[:0]
	s.joins.Less = gainsMore
	chunk = max(chunk, len(tokens)/maxPieces)
	n := len(tokens) / chunk
	if n < 2 {
		s.ends = append(s.ends, len(tokens))
		return s.ends
	}
	s.pieces = slices.Grow(s.pieces[:0], n)[:n]
	for i := range s.pieces {
		p := &s.pieces[i]
		p.end = int(int64(i+1) * int64(len(tokens)) / int64(n))
		p.prev = i - 1
		p.next = i + 1
		p.version = 0
		p.counts.count(tokens[s.start(i):p.end])
		p.cost = p.counts.entropy()
	}
	for range 2 {
		s.joinPieces()
		for i := 0; s.pieces[i].next < n; i = s.pieces[i].next {
			s.slide(tokens, i, 4*chunk)
		}
	}
	for i := 0; i < n; i = s.pieces[i].next {
		s.ends = append(s.ends, s.pieces[i].end)
	}
	return s.ends
}

func (s *splitter) start(i int) int {
	if i == 0 {
		return 0
	}
	return s.pieces[s.pieces[i].prev].end
}

func (s *splitter) joinPieces() {
	for i := 0; i < len(s.pieces); i = s.pieces[i].next {
		s.offer(i)
	}
	for s.joins.Len() > 0 {
		j := s.joins.Pop()
		a := &s.pieces[j.piece]
		if a.end == 0 || a.version != j.version {
			continue
		}
		b := &s.pieces[a.next]
		a.counts.join(&a.counts, &b.counts)
		a.cost += b.cost - j.gain
		a.end = b.end
		a.next = b.next
		b.end = 0
		if a.next < len(s.pieces) {
			s.pieces[a.next].prev = j.piece
		}
		s.offer(j.piece)
		if a.prev >= 0 {
			s.offer(a.prev)
		}
	}
}

// offer queues the join of piece i with the next one, if it gains.
func (s *splitter) offer(i int) {
	a := &s.pieces[i]
	a.version++
	if a.next == len(s.pieces) {
		return
	}
	b := &s.pieces[a.next]
	var both histogram
	both.join(&a.counts, &b.counts)
	if gain := a.cost + b.cost - both.entropy(); gain >= 0 {
		s.joins.Push(join{gain, i, a.version})
	}
}

// slide moves the end of piece i by up to reach tokens, to where the codes on
// its two sides do best.
func (s *splitter) slide(tokens []token, i, reach int) {
	a := &s.pieces[i]
	b := &s.pieces[a.next]
	var left, right prices
	left.fromCounts(&a.counts)
	right.fromCounts(&b.counts)
	from := max(s.start(i)+1, a.end-reach)
	to := min(b.end-1, a.end+reach)
	cut, sum, best := from, 0, 0
	for k := from; k < to; k++ {
		sum += int(left.of(tokens[k])) - int(right.of(tokens[k]))
		if sum < best {
			cut = k + 1
			best = sum
		}
	}
	var moved histogram
	moved.count(tokens[min(cut, a.end):max(cut, a.end)])
	moved[endOfBlock] = 0
	gains, loses := &a.counts, &b.counts
	if cut < a.end {
		gains, loses = loses, gains
	}
	for sym, n := range moved {
		gains[sym] += n
		loses[sym] -= n
	}
	a.end = cut
	a.cost = a.counts.entropy()
	b.cost = b.counts.entropy()
}

// joinBlocks removes the cuts that do not pay by the real code lengths.
func joinBlocks(tokens []token, ends []int) []int {
	if len(ends) < 2 {
		return ends
	}
	var open, next, both histogram
	open.count(tokens[:ends[0]])
	bits := dynamicBits(&open)
	kept := ends[:1]
	for _, end := range ends[1:] {
		next.count(tokens[kept[len(kept)-1]:end])
		both.join(&open, &next)
		alone, joined := dynamicBits(&next), dynamicBits(&both)
		if joined <= bits+alone {
			open = both
			bits = joined
			kept[len(kept)-1] = end
		} else {
			open = next
			bits = alone
			kept = append(kept, end)
		}
	}
	return kept
}
