package geom

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestOrientsComposeAsTheyApply(t *testing.T) {
	p := Pt(3, 1)
	// Mirror first, then turn counter-clockwise.
	want := []Point{{3, 1}, {-1, 3}, {-3, -1}, {1, -3}, {3, -1}, {1, 3}, {-3, 1}, {-1, -3}}
	for a := range Orient(8) {
		if a.Apply(p) != want[a] || a.Inverse().Apply(a.Apply(p)) != p {
			t.Errorf("orient %d maps %v to %v", a, p, a.Apply(p))
		}
		for b := range Orient(8) {
			if a.After(b).Apply(p) != a.Apply(b.Apply(p)) {
				t.Errorf("%d after %d is %d", a, b, a.After(b))
			}
		}
	}
}

func TestTransformsCompose(t *testing.T) {
	if got := NewTransform(true, 30, 2).After(NewTransform(false, 120, 0.5)); got != (Transform{Orient: Mirror | 3}) {
		t.Errorf("got %+v", got)
	}
	if x, y := NewTransform(true, 30, 2).Apply(Pt(0, 10)); math.Hypot(x-10, y+math.Sqrt(300)) > 1e-9 {
		t.Errorf("got %v, %v", x, y)
	}
}

func TestWindingIsExactAtTheLimit(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	near := func() int64 { return (random.Int64N(3) - 1) * (MaxCoord - random.Int64N(3)) }
	for range 5000 {
		a := Pt(near(), near())
		b := Pt(near(), near())
		c := Pt(near(), near())
		u, v := b.Sub(a), c.Sub(a)
		times := func(x, y int64) *big.Int { return new(big.Int).Mul(big.NewInt(x), big.NewInt(y)) }
		if want := times(u.X, v.Y).Cmp(times(u.Y, v.X)); Turn(u, v) != want || Winding([]Point{a, b, c}) != want {
			t.Fatalf("%v %v %v: want %d", a, b, c, want)
		}
	}
}

func TestNormalizeIgnoresStartDirectionAndSpareVertices(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 20000 {
		var outline, padded []Point
		for range 1 + random.IntN(7) {
			outline = append(outline, Pt(2*random.Int64N(3), 2*random.Int64N(3)))
		}
		for i, p := range outline {
			q := outline[(i+1)%len(outline)]
			padded = append(padded, []Point{p, Pt((p.X+q.X)/2, (p.Y+q.Y)/2), q}[:1+random.IntN(3)]...)
		}
		start := random.IntN(len(padded))
		padded = slices.Concat(padded[start:], padded[:start])
		if random.IntN(2) == 0 {
			slices.Reverse(padded)
		}
		if want, got := Normalize(slices.Clone(outline)), Normalize(slices.Clone(padded)); !slices.Equal(got, want) {
			t.Fatalf("%v gives %v, but %v gives %v", outline, want, padded, got)
		}
	}
}

func TestNormalizeKeepsSpikes(t *testing.T) {
	want := []Point{{0, 0}, {9, 0}, {4, 0}, {4, 4}}
	if got := Normalize([]Point{{4, 4}, {4, 0}, {9, 0}, {2, 0}, {0, 0}, {0, 0}}); !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}
