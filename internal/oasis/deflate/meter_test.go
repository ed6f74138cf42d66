package deflate

import (
	"bytes"
	"compress/flate"
	"math/rand/v2"
	"testing"
)

func TestMeterTellsDearFromCheap(t *testing.T) {
	const n = 40000
	random := rand.New(rand.NewPCG(1, 2))
	data := make([]byte, 3*n) // two bits a byte, then a period of 7, then noise
	for i := range n {
		data[i] = byte(random.IntN(4))
		data[n+i] = byte(i % 7)
		data[2*n+i] = byte(random.Uint32())
	}
	for level, want := range map[int][3][2]int64{
		flate.NoCompression:   {{8 * n, 8 * n}, {8 * n, 8 * n}, {8 * n, 8 * n}},
		flate.BestCompression: {{2 * n, 3 * n}, {1, n / 8}, {7.9 * n, 9 * n}},
	} {
		var packed bytes.Buffer
		w, _ := flate.NewWriter(&packed, level)
		if _, err := w.Write(data); err != nil || w.Close() != nil {
			t.Fatal(err)
		}
		unclaimed := 8 * int64(packed.Len())
		m := NewMeter(&packed)
		for part, bounds := range want {
			bits, err := m.Take(n)
			unclaimed -= bits
			if err != nil || bits < bounds[0] || bits > bounds[1] {
				t.Errorf("level %d, part %d: %d bits, want %v; %v", level, part, bits, bounds, err)
			}
		}
		if _, err := m.Take(1); err == nil || unclaimed < 0 || unclaimed > 8*400 {
			t.Errorf("level %d: %d bits of headers, and past the end %v", level, unclaimed, err)
		}
	}
}

func TestMeterReadsTheFixedCode(t *testing.T) {
	// From zlib: "a" twice in 8 bits each, then 18 bytes at distance 1 in 7+1+5 bits.
	m := NewMeter(bytes.NewReader([]byte{0x4b, 0x4c, 0xc4, 0x04, 0x00}))
	for _, want := range [][2]int64{{2, 16}, {9, 6}, {9, 7}} {
		if bits, err := m.Take(want[0]); err != nil || bits != want[1] {
			t.Fatalf("%d bits, want %d; %v", bits, want[1], err)
		}
	}
}

func FuzzMeter(f *testing.F) {
	f.Add([]byte{0x4b, 0x4c, 0xc4, 0x04, 0x00})
	f.Fuzz(func(t *testing.T, packed []byte) {
		var content bytes.Buffer
		_, damaged := content.ReadFrom(flate.NewReader(bytes.NewReader(packed)))
		bits, err := NewMeter(bytes.NewReader(packed)).Take(int64(content.Len()))
		if damaged == nil && (err != nil || bits > 8*int64(len(packed))) {
			t.Fatalf("%d bits in %d bytes; %v", bits, len(packed), err)
		}
	})
}
