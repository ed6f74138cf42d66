package coder_test

import (
	"math"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
)

func fresh() *coder.State { return (*coder.State).Clone(nil) }

func TestExtremeValuesComeBack(t *testing.T) {
	values := []int64{0, 1, -1, 5, 1 << 31, -1 << 61, 1<<62 + 12345, math.MaxInt64, -math.MaxInt64}
	texts := []string{"", "a", "\x00\xff\x00", "abcabcabcabcabcabc"}
	run := func(c *coder.Coder, hide int64) {
		c.Grid = 5
		for _, v := range values {
			if got := c.Length(v*hide, coder.GeneralFields, 0); got != v {
				t.Errorf("%d came back as %d", v, got)
			}
		}
		for _, text := range texts {
			if got := c.Text(text[:int64(len(text))*hide], "abd", 0); got != text {
				t.Errorf("%q came back as %q", text, got)
			}
		}
	}
	encoder := coder.NewEncoder(t.Context(), fresh(), 4)
	run(encoder, 1)
	run(coder.NewDecoder(t.Context(), fresh(), 4, encoder.Finish(), 100), 0)
}

func TestBitsCostAboutTheirEntropy(t *testing.T) {
	const count, chance = 200_000, 0.05
	random := testkit.Rand(2)
	c := coder.NewEncoder(t.Context(), fresh(), 4)
	for range count {
		c.Flag(random.Float64() < chance, coder.GeneralFields, 0, 0, int64(random.IntN(100)))
	}
	entropy := count * -(chance*math.Log2(chance) + (1-chance)*math.Log2(1-chance)) / 8
	if size := float64(len(c.Finish())); size > 1.05*entropy || size < 0.95*entropy {
		t.Errorf("%.0f bytes, where the entropy is %.0f", size, entropy)
	}
}

func TestADecoderStopsAtItsAllowanceAndAtTheEnd(t *testing.T) {
	encoder := coder.NewEncoder(t.Context(), fresh(), 4)
	encoder.Text(string(make([]byte, 10_000)), "", 0)
	data := encoder.Finish()
	if coder.Try(func() { coder.NewDecoder(t.Context(), fresh(), 4, data, 100).Text("", "", 0) }) == nil {
		t.Error("10,000 bytes fit an allowance of 100")
	}
	err := coder.Try(func() {
		for c := coder.NewDecoder(t.Context(), fresh(), 4, data, 1<<40); ; {
			c.Number(0, coder.GeneralFields, c.Number(0, coder.GeneralFields, 0))
		}
	})
	if err == nil || err.Error() != "the data end early" {
		t.Errorf("reading on gave %v", err)
	}
}
