package rectpack

import (
	"errors"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

func randomSizes(random *rand.Rand, n int, side int64) []Size {
	sizes := make([]Size, n)
	for i := range sizes {
		sizes[i] = Size{1 + random.Int64N(side), 1 + random.Int64N(side)}
	}
	return sizes
}

// mustPack packs, and compares every pair of the result.
func mustPack(t *testing.T, sizes []Size, opt Options) Packing {
	t.Helper()
	p, err := Pack(sizes, opt)
	if err != nil {
		t.Fatal(err)
	}
	var box Size
	for i, a := range p.Spots {
		s := a.Extent(sizes[i])
		box = Size{max(box.W, a.X+s.W), max(box.H, a.Y+s.H)}
		if a.X < 0 || a.Y < 0 || a.Turned && !opt.Rotate {
			t.Fatalf("%v with %+v: rectangle %d is at %+v", sizes, opt, i, a)
		}
		for j, b := range p.Spots[:i] {
			u := b.Extent(sizes[j])
			if max(a.X-b.X-u.W, b.X-a.X-s.W, a.Y-b.Y-u.H, b.Y-a.Y-s.H) < opt.Spacing {
				t.Fatalf("%v with %+v: rectangles %d and %d collide in %+v", sizes, opt, j, i, p)
			}
		}
	}
	if len(p.Spots) != len(sizes) || box != p.Box || opt.MaxWidth > 0 && box.W > opt.MaxWidth || opt.MaxHeight > 0 && box.H > opt.MaxHeight {
		t.Fatalf("%v with %+v: wrong box in %+v", sizes, opt, p)
	}
	return p
}

// leastArea tries every integer position and orientation.
func leastArea(sizes []Size, opt Options, atMost int64) int64 {
	best := atMost + 1
	var put []space
	var try func(box Size)
	try = func(box Size) {
		if len(put) == len(sizes) {
			best = box.Area()
			return
		}
		choices := []Size{sizes[len(put)]}
		if opt.Rotate {
			choices = append(choices, choices[0].Turned())
		}
		for _, s := range choices {
			for x := int64(0); (x+s.W)*max(box.H, s.H) < best && (opt.MaxWidth == 0 || x+s.W <= opt.MaxWidth); x++ {
				for y := int64(0); ; y++ {
					next := Size{max(box.W, x+s.W), max(box.H, y+s.H)}
					if next.Area() >= best || opt.MaxHeight > 0 && next.H > opt.MaxHeight {
						break
					}
					here := space{x, y, x + s.W + opt.Spacing, y + s.H + opt.Spacing}
					free := true
					for _, other := range put {
						free = free && !other.overlaps(here)
					}
					if free {
						put = append(put, here)
						try(next)
						put = put[:len(put)-1]
					}
				}
			}
		}
	}
	try(Size{})
	return best
}

func randomOptions(random *rand.Rand, side int64) Options {
	return Options{
		Rotate:   random.IntN(2) == 0,
		Spacing:  max(random.Int64N(5)-2, 0),
		MaxWidth: random.Int64N(2) * (side + random.Int64N(side)),
	}
}

func TestExactEqualsBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for i := range 400 {
		sizes := randomSizes(random, 1+i%5, 4)
		opt := randomOptions(random, 4)
		if len(sizes) == 5 {
			opt.Spacing = 0
		}
		// The exact search starts from a poor packing, so that it must find the optimum too.
		p, err := newProblem(sizes, opt)
		if err != nil {
			t.Fatal(err)
		}
		alone := p.exact(p.greedy(Stack, ByWidth), 1<<40)
		whole := mustPack(t, sizes, opt)
		want := leastArea(sizes, opt, whole.Box.Area())
		if got := p.cost(alone.Box) * p.unit.Area(); got != want || whole.Box.Area() != want || !whole.Optimal {
			t.Fatalf("%v with %+v: exact search %d, Pack %+v, brute force %d", sizes, opt, got, whole, want)
		}
	}
}

func TestBothLimitsEqualBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	refused := 0
	for i := range 500 {
		sizes := randomSizes(random, 1+i%4, 4)
		opt := randomOptions(random, 4)
		opt.MaxWidth, opt.MaxHeight = 2+random.Int64N(9), 4+random.Int64N(4)
		want := leastArea(sizes, opt, 100)
		if want <= 100 {
			if got := mustPack(t, sizes, opt); got.Box.Area() != want || !got.Optimal {
				t.Fatalf("%v with %+v: got %+v, want area %d", sizes, opt, got, want)
			}
			continue
		}
		refused++
		var size *SizeError
		var noFit *NoFitError
		if _, err := Pack(sizes, opt); !errors.As(err, &size) && (!errors.As(err, &noFit) || !noFit.Proven) {
			t.Fatalf("%v with %+v cannot fit, but: %v", sizes, opt, err)
		}
	}
	if refused < 50 || refused > 400 {
		t.Errorf("the cases are one-sided: %d refused", refused)
	}
}

func TestShapeOfTheBox(t *testing.T) {
	if p := mustPack(t, slices.Repeat([]Size{{1, 1}}, 1000), Options{}); p.Box != (Size{40, 25}) || !p.Optimal {
		t.Errorf("1000 unit squares fill %v", p.Box)
	}
	sizes := randomSizes(rand.New(rand.NewPCG(5, 5)), 300, 100)
	mustPack(t, sizes, Options{MaxWidth: 910, MaxHeight: 910, Effort: 0.02})
	mustPack(t, sizes, Options{MaxHeight: 120, Effort: 0.02})
}

// Beyond the reach of brute force, the heuristic must never beat a proof.
func TestAnnealingNeverBeatsExact(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for i := range 60 {
		sizes := randomSizes(random, 6+i%3, 12)
		opt := randomOptions(random, 12)
		p, err := newProblem(sizes, opt)
		if err != nil {
			t.Fatal(err)
		}
		a := newAnnealer(p)
		a.run(2e6)
		if exact := p.exact(p.greedy(Stack, ByWidth), 1<<40); !exact.Optimal || p.cost(exact.Box) > p.cost(a.best.Box) {
			t.Fatalf("%v with %+v: exact search %v, annealing %v", sizes, opt, exact.Box, a.best.Box)
		}
	}
}

func TestAllMethodsAreValidAndRepeatable(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for i := range 400 {
		side := []int64{3, 50, 1e6}[i%3]
		sizes := randomSizes(random, 1+random.IntN(200), side)
		opt := randomOptions(random, side)
		opt.Method = Method(i % 4)
		opt.Order = Order(random.IntN(5))
		opt.Effort = 0.001
		if first := mustPack(t, sizes, opt); !reflect.DeepEqual(first, mustPack(t, sizes, opt)) {
			t.Fatalf("%v with %+v packs in two ways", sizes, opt)
		}
	}
}

func TestRefusals(t *testing.T) {
	var size *SizeError
	if _, err := Pack([]Size{{2, 2}, {9, 3}}, Options{MaxWidth: 5}); !errors.As(err, &size) || size.Index != 1 {
		t.Errorf("too wide: %v", err)
	}
	if _, err := Pack([]Size{{MaxSide + 1, 1}}, Options{}); !errors.As(err, &size) {
		t.Errorf("too long: %v", err)
	}
	huge := []Size{{MaxSide, MaxSide}, {MaxSide - 1, MaxSide - 1}}
	if _, err := Pack(huge, Options{}); !errors.Is(err, errTooLarge) {
		t.Errorf("too large: %v", err)
	}
}
