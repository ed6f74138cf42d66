package fingerprint

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func (v Value) big() *big.Int {
	n := new(big.Int).SetUint64(v.hi)
	return n.Add(n.Lsh(n, 64), new(big.Int).SetUint64(v.lo))
}

var prime = Value{hiMask, math.MaxUint64}.big()

func TestFieldMatchesBigIntegers(t *testing.T) {
	values := []Value{{}, One(), {0, 2}, {0, math.MaxUint64}, {1, 0}, {1 << 62, 0}, {hiMask, 0}, {hiMask, math.MaxUint64 - 1}, {hiMask, math.MaxUint64 - 2}}
	for r := testkit.Rand(1); len(values) < 100; {
		values = append(values, Value{r.Uint64() >> 1, r.Uint64()})
	}
	for _, v := range values {
		for _, w := range values {
			for got, want := range map[*big.Int]*big.Int{
				v.Plus(w).big():  new(big.Int).Add(v.big(), w.big()),
				v.Minus(w).big(): new(big.Int).Sub(v.big(), w.big()),
				v.Times(w).big(): new(big.Int).Mul(v.big(), w.big()),
			} {
				if got.Cmp(want.Mod(want, prime)) != 0 {
					t.Fatalf("%v and %v give %v, want %v", v, w, got, want)
				}
			}
		}
	}
}

func TestPowersMatchBigIntegers(t *testing.T) {
	k := Shared()
	base := k.At(geom.Pt(1, 0)).big()
	for _, x := range []int64{0, -1, 4095, 4096, -4096, 1<<60 + 5, -1 << 62} {
		if want := new(big.Int).Exp(base, big.NewInt(x), prime); k.At(geom.Pt(x, 0)).big().Cmp(want) != 0 {
			t.Errorf("a^%d is wrong", x)
		}
	}
}

func TestLatticeEqualsItsCopies(t *testing.T) {
	k := Shared()
	r := testkit.Rand(2)
	for i := range 200 {
		e := &layout.Element{At: []geom.Point{{X: -7, Y: 1 << 40}, {}}, Rep: &layout.Repetition{
			N: 1 + r.Int64N(20), M: 1 + r.Int64N(20), A: geom.Pt(r.Int64N(5)-2, r.Int64N(5)-2), B: geom.Pt(r.Int64N(1e9), -r.Int64N(9)),
		}}
		copies := slices.Collect(e.Copies())
		o := geom.Orient(i % 8)
		if sum := (&Copier{Key: k}).Copies(e, o); sum != k.Points(copies, o) || sum == k.Points(copies[1:], o) {
			t.Fatalf("%+v", e.Rep)
		}
	}
}

func TestEveryByteAndTheLengthCountInAHash(t *testing.T) {
	h := Hasher{Key: Shared()}
	seen := map[Value]bool{}
	for length := range 60 {
		for changed := -1; changed < length; changed++ {
			b := make([]byte, length)
			if changed >= 0 {
				b[changed] = 1
			}
			hash := h.Hash(b)
			if seen[hash] || hash != h.Hash(b) {
				t.Fatalf("%x has the hash of other bytes, or two hashes", b)
			}
			seen[hash] = true
		}
	}
}

func TestPointsIsTheSumOfPlainPowers(t *testing.T) {
	k := Shared()
	r := testkit.Rand(3)
	plain := func(a *axis, exponent int64) Value {
		base := a[uint64(exponent)>>63][0][1]
		power := One()
		for n := max(exponent, -exponent); n > 0; n >>= 1 {
			if n&1 != 0 {
				power = power.Times(base)
			}
			base = base.Times(base)
		}
		return power
	}
	var points []geom.Point
	var want Value
	for range 2000 {
		p := geom.Pt((r.Int64N(1<<61)-1<<60)>>r.IntN(60), (r.Int64N(1<<61)-1<<60)>>r.IntN(60))
		points = append(points, p)
		want = want.Plus(plain(&k.x, p.X).Times(plain(&k.y, p.Y)))
	}
	if got := k.Points(points, 0); got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}
