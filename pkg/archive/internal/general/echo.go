package general

import "github.com/oasispipe/oasispipe/pkg/archive/internal/coder"

// An edge is a turn, and the length that follows it.
type edge struct{ turn, length int64 }

// echoOrders are the numbers of edges from which the next is recalled.
var echoOrders = [...]int{7, 4, 2}

// forwards returns the key of edges, which leaves out the turn before the first.
func forwards(edges []edge) int64 {
	key := coder.Hash(int64(edgeField), edges[0].length)
	for _, e := range edges[1:] {
		key = coder.Hash(key, e.turn, e.length)
	}
	return key
}

// backwards returns the key of edges as a mirror image has them.
func backwards(edges []edge) int64 {
	key := coder.Hash(int64(edgeField), edges[len(edges)-1].length)
	for i := len(edges) - 1; i > 0; i-- {
		key = coder.Hash(key, edges[i].turn, edges[i-1].length)
	}
	return key
}

// echo returns the edge that followed the same edges before, and how many were the same.
func (m *model) echo(trace []edge) (next edge, order int64) {
	for _, n := range echoOrders {
		if n > len(trace) {
			continue
		}
		if pair, ok := m.Recall(forwards(trace[len(trace)-n:])); ok {
			return edge{pair[0], pair[1]}, int64(n)
		}
	}
	return edge{}, 0
}

func (m *model) learnEchoes(trace []edge) {
	for _, n := range echoOrders {
		if n >= len(trace) {
			continue
		}
		last := trace[len(trace)-1-n:]
		m.Store(backwards(last[1:]), [2]int64{last[1].turn, last[0].length})
		m.Store(forwards(last[:n]), [2]int64{last[n].turn, last[n].length})
	}
}
