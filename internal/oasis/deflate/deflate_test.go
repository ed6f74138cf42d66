package deflate

import (
	"bytes"
	"compress/flate"
	"encoding/binary"
	"io"
	"math/rand/v2"
	"slices"
	"testing"
)

func roundTrip(t *testing.T, e *Encoder, data []byte, level Level) []byte {
	t.Helper()
	packed := e.Append(nil, data, level)
	rest := bytes.NewReader(packed)
	got, err := io.ReadAll(flate.NewReader(rest))
	if err != nil || !bytes.Equal(got, data) || rest.Len() != 0 {
		t.Fatalf("level %d, %d bytes: inflated to %d with %d left over: %v", level, len(data), len(got), rest.Len(), err)
	}
	return packed
}

// records imitates layout data: stretches of varints, runs, copies and noise.
func records(r *rand.Rand, size int) []byte {
	var b []byte
	for len(b) < size {
		n := 1 + r.IntN(1+size/8)
		pitch := 1 + r.Uint64N(500)
		switch kind := r.IntN(8); {
		case kind == 0:
			b = append(b, bytes.Repeat([]byte{byte(pitch)}, n)...)
		case kind == 1 && len(b) > 0:
			from := r.IntN(len(b))
			b = append(b, b[from:min(from+n, len(b))]...)
		case kind == 2:
			for range n {
				b = append(b, byte(r.Uint32()))
			}
		default:
			for range n {
				b = binary.AppendUvarint(b, pitch*uint64(r.ExpFloat64()*float64(kind*kind)))
			}
		}
	}
	return b[:size]
}

func TestRoundTripAndReuse(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var reused Encoder
	for i := range 240 {
		data := records(r, i*i*i/900+i/3)
		level := Level(i % 4)
		if !bytes.Equal(roundTrip(t, &reused, data, level), new(Encoder).Append(nil, data, level)) {
			t.Fatalf("input %d: the output depends on earlier inputs", i)
		}
	}
}

func TestLongInputs(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	noise := make([]byte, 3*maxStored)
	for i := range noise {
		noise[i] = byte(r.Uint32())
	}
	e := Encoder{matcher: matcher{base: 1<<30 - 1}}
	if n := len(roundTrip(t, &e, noise, 2)); n > len(noise)+15 {
		t.Errorf("noise grew from %d to %d bytes", len(noise), n)
	}
	roundTrip(t, &e, records(r, segmentSize+5000), 1)
	roundTrip(t, &e, slices.Concat(noise[:windowSize], noise[:windowSize+1], noise[:windowSize]), 2)
	if n := len(roundTrip(t, &e, make([]byte, 2*segmentSize), 2)); n > 2*segmentSize/900 {
		t.Errorf("zeros take %d bytes", n)
	}
}

func TestSmallerThanStandardLibrary(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for _, size := range []int{60, 500, 5000, 100000} {
		data := records(r, size)
		var rival bytes.Buffer
		w, _ := flate.NewWriter(&rival, flate.BestCompression)
		if _, err := w.Write(data); err != nil || w.Close() != nil {
			t.Fatal("the standard library failed")
		}
		n := len(roundTrip(t, new(Encoder), data, 2))
		if n >= rival.Len() {
			t.Errorf("%d bytes: ours %d, the standard library's %d", size, n, rival.Len())
		}
		if guess := Estimate(data) / 8; guess < n*9/10 || guess > n*13/10 {
			t.Errorf("%d bytes: estimated %d, deflated %d", size, guess, n)
		}
	}
}

// cheapestCode tries every rising assignment of lengths to falling counts.
func cheapestCode(counts []uint32, shortest, limit, space int) int {
	if len(counts) == 0 {
		return 0
	}
	best := 1 << 28
	for n := shortest; n <= limit; n++ {
		if left := space - codeSpace>>n; left >= 0 {
			best = min(best, n*int(counts[0])+cheapestCode(counts[1:], n, limit, left))
		}
	}
	return best
}

func TestLimitedCodesAreOptimal(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 8))
	for range 300 {
		counts := make([]uint32, 2+r.IntN(12))
		for i := range counts {
			counts[i] = 1 + r.Uint32N(1<<r.IntN(14))
		}
		slices.Sort(counts)
		slices.Reverse(counts)
		lengths := make([]uint8, len(counts))
		limit := 4 + r.IntN(3)
		codeLengths(lengths, counts, limit)
		bits, space := 0, 0
		for i, n := range lengths {
			bits += int(n) * int(counts[i])
			space += codeSpace >> n
		}
		if want := cheapestCode(counts, 1, limit, codeSpace); bits != want || space != codeSpace || int(slices.Max(lengths)) > limit {
			t.Fatalf("counts %v, limit %d: lengths %v take %d bits, want %d", counts, limit, lengths, bits, want)
		}
	}
}

func FuzzRoundTrip(f *testing.F) {
	f.Add([]byte("abcabcabcabd"), 2)
	f.Add(records(rand.New(rand.NewPCG(9, 10)), 1500), 3)
	var e Encoder
	f.Fuzz(func(t *testing.T, data []byte, level int) {
		roundTrip(t, &e, data, Level(level&3))
		if Estimate(data) > 8*len(data) {
			t.Fatal("the estimate exceeds the raw size")
		}
	})
}

func TestClusterSeparatesAlphabets(t *testing.T) {
	r := rand.New(rand.NewPCG(11, 12))
	var pieces []string
	for i := range 40 {
		piece := make([]byte, 200)
		for k := range piece {
			piece[k] = byte(r.IntN(16) + 100*min(i%3, 1)*min(i/5, 1))
		}
		pieces = append(pieces, string(piece))
	}
	groups := Cluster(pieces, 2)
	for i, piece := range pieces {
		if (piece[0] < 100) != (groups[i] == groups[0]) {
			t.Fatalf("groups %v", groups)
		}
	}
}

func TestModelPricesRepeatsLower(t *testing.T) {
	const seen, other = "the quick brown fox", "xof nworb kciuq eht"
	var m Model
	m.Reset([]byte(seen))
	m.Append([]byte(seen))
	before := m.Price([]byte(other))
	if repeat := m.Price([]byte(seen)); repeat*3 > before {
		t.Errorf("a repeat costs %d, new bytes %d", repeat, before)
	}
	if after := m.Price([]byte(other)); after != before {
		t.Errorf("asking changed the price from %d to %d", before, after)
	}
}
