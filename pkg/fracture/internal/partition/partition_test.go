package partition

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// A bitmap is cells of an uneven grid. It has holes, islands and corners that touch.
type bitmap struct {
	n      int
	cells  uint64 // row by row, eight bits each
	xs, ys []int64
}

func randomBitmap(random *rand.Rand, n int) bitmap {
	m := bitmap{n: n, xs: []int64{0}, ys: []int64{0}}
	share := 55 + random.IntN(40)
	for y := range n {
		m.xs = append(m.xs, m.xs[y]+1+random.Int64N(9))
		m.ys = append(m.ys, m.ys[y]+1+random.Int64N(9))
		for x := range n {
			if random.IntN(100) < share {
				m.cells |= 1 << (8*y + x)
			}
		}
	}
	return m
}

func (m bitmap) box(x0, y0, x1, y1 int) geom.Box {
	return geom.Box{Min: geom.Pt(m.xs[x0], m.ys[y0]), Max: geom.Pt(m.xs[x1], m.ys[y1])}
}

func (m bitmap) figure() Figure {
	var boxes []geom.Box
	for rest := m.cells; rest != 0; rest &= rest - 1 {
		i := bits.TrailingZeros64(rest)
		boxes = append(boxes, m.box(i%8, i/8, i%8+1, i/8+1))
	}
	return Union(boxes)
}

// A tile is a shot on the bitmap's grid.
type tile struct {
	cells uint64
	cost  cost
}

// tiles lists every shot within the bitmap, by its first cell.
func (m bitmap) tiles(g Goal) (all [64][]tile) {
	var boxes []geom.Box
	var masks []uint64
	add := func(cells uint64, c cost) {
		all[bits.TrailingZeros64(cells)] = append(all[bits.TrailingZeros64(cells)], tile{cells, c})
	}
	for i := range m.n * m.n {
		x0 := i % m.n
		y0 := i / m.n
		for x1 := x0 + 1; x1 <= m.n; x1++ {
			var cells uint64
			for y1 := y0 + 1; y1 <= m.n; y1++ {
				cells |= (1<<x1 - 1<<x0) << (8 * (y1 - 1))
				if cells&^m.cells == 0 {
					boxes = append(boxes, m.box(x0, y0, x1, y1))
					masks = append(masks, cells)
					add(cells, g.single(boxes[len(boxes)-1]))
				}
			}
		}
	}
	for i := range boxes {
		for j := range i {
			if g.LShapes && masks[i]&masks[j] == 0 && touch(&boxes[i], &boxes[j]) && g.canPair(boxes[i], boxes[j]) {
				add(masks[i]|masks[j], g.pair(boxes[i], boxes[j]))
			}
		}
	}
	return all
}

// bruteForce tries every shot on the first cell that is left.
func (m bitmap) bruteForce(g Goal) cost {
	tiles := m.tiles(g)
	known := map[uint64]cost{0: {}}
	var solve func(left uint64) cost
	solve = func(left uint64) cost {
		best, ok := known[left]
		if ok {
			return best
		}
		for _, t := range tiles[bits.TrailingZeros64(left)] {
			if t.cells&^left == 0 {
				if c := t.cost.plus(solve(left &^ t.cells)); !ok || g.compare(c, best) < 0 {
					best, ok = c, true
				}
			}
		}
		known[left] = best
		return best
	}
	return solve(m.cells)
}

func checkTiling(t *testing.T, seed int, f Figure, boxes []geom.Box) {
	t.Helper()
	flat := slices.ContainsFunc(boxes, func(b geom.Box) bool { return b.Size().X <= 0 || b.Size().Y <= 0 })
	if flat || !slices.Equal(Union(boxes), f) {
		t.Fatalf("seed %d: %v do not tile %v", seed, boxes, f)
	}
}

func TestMinimumEqualsBruteForce(t *testing.T) {
	for seed := range 800 {
		m := randomBitmap(testkit.Rand(seed), 3+seed%4)
		f := m.figure()
		boxes := Minimum(f)
		checkTiling(t, seed, f, boxes)
		if want := m.bruteForce(Goal{}).shots; !f.Sound() || int64(len(boxes)) != want {
			t.Fatalf("seed %d: %d rectangles, want %d", seed, len(boxes), want)
		}
	}
}

// The search is not exact, but on figures this small it should hardly ever miss.
func TestImproveComesCloseToBruteForce(t *testing.T) {
	for _, g := range []Goal{{Sliver: 4}, {Sliver: 4, ShotsPerSliver: 2}, {LShapes: true}, {LShapes: true, Sliver: 4}} {
		const figures = 120
		missed := 0
		for seed := range figures {
			m := randomBitmap(testkit.Rand(seed), 5)
			f := m.figure()
			p := Improve(Minimum(f), g)
			checkTiling(t, seed, f, p.Boxes)
			got := p.cost(&g)
			want := m.bruteForce(g)
			if !g.LShapes && g.ShotsPerSliver == 0 && got.shots != want.shots {
				t.Fatalf("seed %d: %d rectangles, want %d", seed, got.shots, want.shots)
			}
			missed += max(g.compare(got, want), 0)
		}
		t.Logf("%+v: missed %d", g, missed)
		if missed > figures/20 {
			t.Errorf("%+v: missed the best partition of %d figures in %d", g, missed, figures)
		}
	}
}

func TestSoundFindsOverlaps(t *testing.T) {
	for seed := range 2000 {
		random := testkit.Rand(seed)
		var boxes []geom.Box
		apart := true
		for range 2 + random.IntN(3) {
			corner := geom.Pt(random.Int64N(7), random.Int64N(7))
			b := geom.Box{Min: corner, Max: corner.Add(geom.Pt(1+random.Int64N(4), 1+random.Int64N(4)))}
			for _, other := range boxes {
				shared := b.Intersect(other)
				apart = apart && (shared.Min.X >= shared.Max.X || shared.Min.Y >= shared.Max.Y)
			}
			boxes = append(boxes, b)
		}
		if Union(boxes).Sound() != apart {
			t.Fatalf("seed %d: %v are apart: %v", seed, boxes, apart)
		}
	}
}

func TestPairingIsMaximum(t *testing.T) {
	for seed := range 2000 {
		random := testkit.Rand(seed)
		n := 2 + random.IntN(13)
		edges := make([][]int32, n)
		for range random.IntN(2 * n) {
			if u, v := random.Int32N(int32(n)), random.Int32N(int32(n)); u != v {
				edges[u] = append(edges[u], v)
				edges[v] = append(edges[v], u)
			}
		}
		var most func(left uint32) int
		most = func(left uint32) int {
			if left == 0 {
				return 0
			}
			u := bits.TrailingZeros32(left)
			left &^= 1 << u
			best := most(left)
			for _, v := range edges[u] {
				if left>>v&1 == 1 {
					best = max(best, 2+most(left&^(1<<v)))
				}
			}
			return best
		}
		mate := slices.Repeat([]int32{-1}, n)
		paired := 0
		maximise(edges, mate)
		for u, v := range mate {
			if v >= 0 && mate[v] == int32(u) && slices.Contains(edges[u], v) {
				paired++
			}
		}
		if want := most(1<<n - 1); paired != want {
			t.Fatalf("seed %d: %d paired, want %d", seed, paired, want)
		}
	}
}

// Nearly every horizontal chord of a stepped diamond crosses a vertical one.
func TestDiamondWithManyCrossings(t *testing.T) {
	const steps = 20000
	var rows []geom.Box
	for i := range int64(steps) {
		rows = append(rows,
			geom.Box{Min: geom.Pt(i-steps, i), Max: geom.Pt(steps-i, i+1)},
			geom.Box{Min: geom.Pt(i-steps, -i-1), Max: geom.Pt(steps-i, -i)})
	}
	f := Union(rows)
	boxes := Minimum(f)
	checkTiling(t, 0, f, boxes)
	if len(boxes) != 2*steps-1 {
		t.Fatalf("%d rectangles", len(boxes))
	}
}
