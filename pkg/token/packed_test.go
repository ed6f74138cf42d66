package token_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/stream"
	"github.com/oasispipe/oasispipe/pkg/token"
)

func pack(t testing.TB, in pipe.Buffer) []byte {
	t.Helper()
	var out bytes.Buffer
	w := token.NewWriter(&out)
	if err := errors.Join(layout.Copy(w, in.Source()), w.Close()); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func unpack(data []byte, limits layout.Limits) (out pipe.Buffer, err error) {
	err = layout.Copy(&out, token.NewReader(bytes.NewReader(data), token.ReaderOptions{Limits: limits}))
	return out, err
}

func asStream(t testing.TB, src layout.Source) []byte {
	t.Helper()
	var out bytes.Buffer
	w := stream.NewWriter(&out)
	if err := errors.Join(layout.Copy(w, src), w.Close()); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func unpackedStream(t testing.TB, data []byte) []byte {
	t.Helper()
	return asStream(t, token.NewReader(bytes.NewReader(data), token.ReaderOptions{}))
}

// everything returns a layout with each kind of record and field, and extreme values.
func everything(t testing.TB, seed int) pipe.Buffer {
	t.Helper()
	props := []layout.Property{{Name: "p", Values: []layout.Value{
		{Kind: layout.Real, Real: 0.1}, {Kind: layout.Uint, Uint: math.MaxUint64}, {Kind: layout.Int, Int: math.MinInt64},
		{Kind: layout.AString, Text: "FILLER_9_99"}, {Kind: layout.BString, Text: "FILLER_10_7\x00\xff"}, {Kind: layout.NString},
	}}}
	sample := &layout.Sample{Sites: layout.Repetition{N: 4, M: 2, A: geom.Pt(5, 0), B: geom.Pt(0, 5)}, Free: []byte{0xf7}, Count: 3, Seed: 9}
	sampled, err := sample.Unfold()
	if err != nil {
		t.Fatal(err)
	}
	var ring []geom.Point
	for i := range 90 {
		x, y := geom.NewTransform(false, 4*float64(i), 1).Apply(geom.Pt(int64(900+seed), 0))
		ring = append(ring, geom.Pt(int64(math.Round(x)), int64(math.Round(y))))
	}
	round, _ := layout.NewPolygon(layout.Layer{Number: math.MaxUint64}, ring)
	one := []geom.Point{{X: 3}}
	far := int64(geom.MaxCoord)
	rect := layout.Shape{Kind: layout.Rect, Size: geom.Pt(24, 2)}
	return slices.Concat(pipe.Buffer{
		&layout.Header{Unit: 1000 / 3.0, Origin: layout.OASIS, Library: "lib", Repetitions: 6, AddCells: true, Shard: layout.Shard{Index: 1, Count: 2, ID: 3}, Props: props},
		&layout.LayerName{Name: "m1", Text: true, Types: layout.Interval{Max: math.MaxUint64}}, &layout.Name{Text: "x", Number: 4, Props: props},
	}, testkit.Random(seed)[1:], pipe.Buffer{
		&layout.Cell{Name: "", Pattern: true, Props: props}, &layout.Note{Tag: 65, Data: []byte{0, 1}},
		&layout.Element{Shape: rect, At: one, SymbolBits: 16, Piece: layout.AxisY}, &layout.Element{Shape: rect, At: one, SymbolBits: 8}, &layout.Separator{},
		&layout.Element{Shape: rect, At: sampled, Sample: sample}, &layout.Element{Shape: rect, At: one, Sample: sample},
		&layout.Element{Shape: rect, At: one, Rep: &layout.Repetition{N: 1e9, M: 1e9, A: geom.Pt(-7, 1), B: geom.Pt(0, 9)}},
		&layout.Element{Shape: round, At: one},
		&layout.Element{Shape: layout.Shape{Kind: layout.Rect}, At: []geom.Point{{X: far, Y: -far}, {X: -far, Y: far}, {X: -far, Y: far}}},
		&layout.Element{Shape: layout.Shape{Kind: layout.Node, Points: []geom.Point{{}, {}, {X: far, Y: 1}, {X: -far, Y: far}, {X: far, Y: -far}, {Y: far - 1}, {X: 1, Y: -far}}}, At: make([]geom.Point, 1)},
		&layout.Element{Shape: layout.Shape{Kind: layout.Path, Width: 3, Round: true, Points: make([]geom.Point, 1)}, At: one},
		&layout.Element{Shape: layout.Shape{Kind: layout.Text, Text: "a\n", Style: layout.TextStyle{Presentation: 5, Width: -2}, Props: props}, At: one},
		&layout.Element{Shape: layout.Shape{Kind: layout.Placement, Cell: "away", Transform: geom.NewTransform(true, 33, 0.5)}, At: one},
		&layout.Element{Shape: layout.Shape{Kind: layout.VendorGeometry, Attribute: 7, Text: "\x00"}, At: one},
		&layout.Element{Shape: layout.Shape{Kind: layout.VendorElement, Text: "data"}, At: make([]geom.Point, 1)},
	})
}

func TestStreamsComeBackByteForByte(t *testing.T) {
	for seed := range 20 {
		in := everything(t, seed)
		if !bytes.Equal(unpackedStream(t, pack(t, in)), asStream(t, in.Source())) {
			t.Fatalf("seed %d comes back changed", seed)
		}
	}
}

func TestSortLosesNothingAndHelps(t *testing.T) {
	for seed := range 10 {
		in := testkit.Random(seed)
		testkit.Same(t, in, testkit.Apply(t, token.Sort, in))
	}
	grid := &layout.Element{Shape: layout.Shape{Kind: layout.Circle, Radius: 1}}
	for _, i := range testkit.Rand(1).Perm(2500) {
		grid.At = append(grid.At, geom.Pt(int64(i%50), int64(i/50)).Mul(70))
	}
	in := pipe.Buffer{&layout.Header{Unit: 1}, &layout.Cell{Name: "a"}, grid}
	// The order alone is worth log2(2500!) bits.
	if plain, sorted := len(pack(t, in)), len(pack(t, testkit.Apply(t, token.Sort, in))); plain < 3077 || sorted > 200 {
		t.Fatalf("%d bytes, and %d sorted", plain, sorted)
	}
}

// The stored stream is what the stored file was packed from. Any change to the
// model breaks this test, and needs a new version of the format.
func TestStoredSamples(t *testing.T) {
	read := func(name string) []byte {
		data, err := os.ReadFile("testdata/" + name)
		if err != nil {
			t.Fatal(err)
		}
		return data
	}
	if !bytes.Equal(unpackedStream(t, read("v1.ptk")), read("v1.ops")) {
		t.Error("the layout comes back changed")
	}
	if got := mustConvert(t, string(read("v1-list.ptk")), token.Plain); got != table3() {
		t.Errorf("the list comes back as %s", got)
	}
}

func TestDamageIsFound(t *testing.T) {
	data := []byte(mustConvert(t, tableII, token.Packed))
	for i := range data {
		flipped := slices.Clone(data)
		flipped[i] ^= 1
		for _, bad := range [][]byte{data[:i], flipped} {
			if records, err := unpack(bad, layout.Limits{}); err == nil || len(records) > 0 {
				t.Fatalf("at byte %d: %d records, %v", i, len(records), err)
			}
		}
	}
	if _, err := unpack(append(data, 0), layout.Limits{}); err == nil || !strings.Contains(err.Error(), "follow the end") {
		t.Fatal(err)
	}
}

func TestSeveralChunks(t *testing.T) {
	rng := testkit.Rand(2)
	e := &layout.Element{Shape: layout.Shape{Kind: layout.Circle}}
	for range 5000 {
		e.At = append(e.At, geom.Pt(rng.Int64N(geom.MaxCoord), rng.Int64N(geom.MaxCoord)))
	}
	in := pipe.Buffer{&layout.Header{Unit: 1}, &layout.Cell{Name: "a"}, e}
	data := pack(t, in)
	const firstChunk = len(token.Magic) + 2 + 2 + 65535 + 4
	if len(data) <= firstChunk || !bytes.Equal(unpackedStream(t, data), asStream(t, in.Source())) {
		t.Fatalf("%d bytes come back changed", len(data))
	}
	if _, err := unpack(data[:firstChunk], layout.Limits{}); err == nil || !strings.Contains(err.Error(), "end early") {
		t.Fatal(err)
	}
}

func TestLimitsHold(t *testing.T) {
	data := pack(t, everything(t, 0))
	for _, limits := range []layout.Limits{{StringBytes: 8}, {Vertices: 20}, {BlockBytes: 500}} {
		var limit *layout.LimitError
		if _, err := unpack(data, limits); !errors.As(err, &limit) {
			t.Errorf("%+v: %v", limits, err)
		}
	}
}

// FuzzReader frames the bytes rightly, so that they reach the model.
func FuzzReader(f *testing.F) {
	const start = len(token.Magic) + 2
	for _, data := range [][]byte{pack(f, everything(f, 0)), pack(f, testkit.Random(1)), []byte(mustConvert(f, tableII, token.Packed))} {
		f.Add(data[start-1], data[start+2:len(data)-4])
	}
	f.Fuzz(func(t *testing.T, content byte, code []byte) {
		data := append(binary.LittleEndian.AppendUint16(append([]byte(token.Magic), 1, content), uint16(len(code))), code...)
		data = binary.LittleEndian.AppendUint32(data, crc32.ChecksumIEEE(data))
		r := token.NewReader(bytes.NewReader(data), token.ReaderOptions{Limits: layout.Limits{BlockBytes: 1 << 16}})
		checker := stream.NewWriter(io.Discard)
		for range 1000 {
			record, err := r.Next()
			if place := (*layout.InputError)(nil); errors.Is(err, io.EOF) || errors.As(err, &place) {
				return
			}
			if err := errors.Join(err, checker.Write(record)); err != nil {
				t.Fatal(err)
			}
		}
	})
}
