package tricolor

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// fewest tries every assignment that can still beat the best.
func fewest(g *Graph) int {
	masks := make([]Mask, g.Len())
	best := g.Len()
	var try func(v int32, count int)
	try = func(v int32, count int) {
		switch {
		case count >= best:
		case int(v) == g.Len():
			best = count
		default:
			for m := A; m <= C; m++ {
				if !slices.ContainsFunc(g.Neighbours(v), func(u int32) bool { return masks[u] == m }) {
					masks[v] = m
					try(v+1, count)
				}
			}
			masks[v] = EBeam
			try(v+1, count+1)
		}
	}
	try(0, 0)
	return best
}

// bandGraph joins vertices at most band apart, each pair with the given odds.
func bandGraph(random *rand.Rand, n, band int, odds float64) *Graph {
	var edges []Edge
	for v := range n {
		for u := max(v-band, 0); u < v; u++ {
			if random.Float64() < odds {
				edges = append(edges, Edge{int32(u), int32(v)}, Edge{int32(v), int32(u)})
			}
		}
	}
	return NewGraph(n, edges)
}

// validCount fails the test on a conflict, and returns the e-beam count.
func validCount(t *testing.T, g *Graph, masks []Mask) int {
	t.Helper()
	for v, m := range masks {
		for _, u := range g.Neighbours(int32(v)) {
			if m != EBeam && masks[u] == m {
				t.Fatalf("vertices %d and %d share mask %v", v, u, m)
			}
		}
	}
	return onEBeam(masks)
}

func TestEveryMethodEqualsBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var lines cutLines
	for i := range 1500 {
		g := bandGraph(random, 1+random.IntN(10), 2+random.IntN(8), 0.4+0.6*random.Float64())
		want := fewest(g)
		byLines, _ := lines.solve(g, DefaultStates, 1<<40)
		plan := planWithin(g, DefaultStates, 1<<40)
		byTables, count := plan.solve()
		whole := Solve(g, 0, math.MaxInt64)
		starved := Solve(g, 1+random.IntN(64), math.MaxInt64)
		got := []int{validCount(t, g, byLines), validCount(t, g, byTables), count,
			validCount(t, g, whole.Masks), whole.Counts[EBeam], whole.LowerBound}
		if slices.Min(got) != want || slices.Max(got) != want {
			t.Fatalf("graph %d: got %v, want %d", i, got, want)
		}
		if count := validCount(t, g, starved.Masks); starved.LowerBound > want || count > want+1 {
			t.Fatalf("graph %d: a small budget gives %d, bound %d; the optimum is %d", i, count, starved.LowerBound, want)
		}
	}
}

func TestLinesAndTablesAgreeOnLongGraphs(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	var lines cutLines
	for i := range 30 {
		g := bandGraph(random, 300, 3+i%5, 0.6)
		byLines, _ := lines.solve(g, DefaultStates, 1<<40)
		plan := planWithin(g, DefaultStates, 1<<40)
		byTables, _ := plan.solve()
		want := validCount(t, g, byLines)
		if got := validCount(t, g, byTables); got != want || len(plan.loosened) > 0 {
			t.Fatalf("graph %d: tables give %d, lines %d", i, got, want)
		}
		starved := Solve(g, 16, math.MaxInt64)
		if got := validCount(t, g, starved.Masks); starved.LowerBound > want || got > want+want/10+1 {
			t.Fatalf("graph %d: a small budget gives %d, bound %d; the optimum is %d", i, got, starved.LowerBound, want)
		}
	}
}

// A hub's table sums more costs than a byte holds.
func TestHubOfManyTrianglesGoesToEBeam(t *testing.T) {
	var edges []Edge
	for v := int32(1); v < 3000; v += 3 {
		edges = append(edges, Edge{0, v}, Edge{0, v + 1}, Edge{0, v + 2}, Edge{v, v + 1}, Edge{v, v + 2}, Edge{v + 1, v + 2})
	}
	g := NewGraph(3001, edges)
	plan := planWithin(g, DefaultStates, 1<<40)
	if masks, count := plan.solve(); validCount(t, g, masks) != 1 || count != 1 {
		t.Fatalf("%d on e-beam, counted as %d", onEBeam(masks), count)
	}
}

func TestCliquesOfAnySizeAreProven(t *testing.T) {
	for _, n := range []int{4, 14, 60} {
		g := bandGraph(rand.New(rand.NewPCG(3, 3)), n, n, 1)
		if r := Solve(g, 1<<14, math.MaxInt64); validCount(t, g, r.Masks) != n-3 || r.LowerBound != n-3 || r.ProvenParts != 1 {
			t.Errorf("clique of %d: %+v", n, r)
		}
	}
}

func TestMasksAreBalanced(t *testing.T) {
	for _, odds := range []float64{0, 0.3, 0.7} {
		g := bandGraph(rand.New(rand.NewPCG(4, 4)), 1000, 4, odds)
		r := Solve(g, 0, math.MaxInt64)
		if validCount(t, g, r.Masks) != r.LowerBound || slices.Max(r.Counts[A:])-slices.Min(r.Counts[A:]) > 1 {
			t.Errorf("odds %v: counts %v, bound %d", odds, r.Counts, r.LowerBound)
		}
	}
}
