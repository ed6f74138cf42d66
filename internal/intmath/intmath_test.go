package intmath

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestAgainstBigIntegers(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	draw := func() int64 { return int64(random.Uint64()) >> (1 + random.IntN(63)) }
	for range 20000 {
		a := draw()
		b := draw()
		c := max(Abs(draw()), 1)
		bigA := big.NewInt(a)
		bigB := big.NewInt(b)
		bigC := big.NewInt(c)
		check := func(name string, got int64, want *big.Int) {
			if got != want.Int64() {
				t.Fatalf("%s of %d, %d, %d is %d, want %v", name, a, b, c, got, want)
			}
		}
		check("GCD", GCD(a, b), new(big.Int).GCD(nil, nil, bigA, bigB))
		check("FloorDiv", FloorDiv(a, c), new(big.Int).Div(bigA, bigC))
		check("CeilDiv", -CeilDiv(a, c), new(big.Int).Div(big.NewInt(-a), bigC))
		check("Mod", Mod(a, c), new(big.Int).Mod(bigA, bigC))

		product := new(big.Int).Mul(bigA, bigB)
		hi, lo := Product(a, b)
		check("Product's high word", hi, new(big.Int).Rsh(product, 64))
		check("Product's low word", int64(lo), big.NewInt(a*b))
		if want, wantRest := new(big.Int).DivMod(product, bigC, new(big.Int)); want.IsInt64() {
			quotient, rest := MulDiv(a, b, c)
			check("MulDiv", quotient, want)
			check("MulDiv's remainder", rest, wantRest)
		}
	}
}

func TestExtremes(t *testing.T) {
	if got := Magnitude(math.MinInt64); got != 1<<63 {
		t.Errorf("Magnitude is %d", got)
	}
	if sum, product := Add(1<<62, 1<<62), Mul(1<<32, 1<<31); sum != math.MaxInt64 || product != math.MaxInt64 {
		t.Errorf("the sum is %d and the product %d", sum, product)
	}
}
