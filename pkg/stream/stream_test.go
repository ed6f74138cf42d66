package stream

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"hash/crc32"
	"math"
	"os"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func encode(t testing.TB, records pipe.Buffer) []byte {
	t.Helper()
	var data bytes.Buffer
	w := NewWriter(&data)
	if err := errors.Join(layout.Copy(w, records.Source()), w.Close()); err != nil {
		t.Fatal(err)
	}
	return data.Bytes()
}

func decode(data []byte) (records pipe.Buffer, err error) {
	err = layout.Copy(&records, NewReader(bytes.NewReader(data), ReaderOptions{}))
	return records, err
}

// everything has each kind of record, shape, repetition and value.
func everything(t testing.TB) pipe.Buffer {
	props := []layout.Property{layout.GDSProperty(5, "a\x00b"), {Name: "p", Values: []layout.Value{
		{Kind: layout.Real, Real: 0.1}, {Kind: layout.Int, Int: -7}, {Kind: layout.AString, Text: "a b"}, {Kind: layout.NString, Text: "n"},
	}}}
	layer := layout.Layer{Number: 70000, Type: 2}
	at := []geom.Point{{X: -5, Y: 1 << 50}}
	line := []geom.Point{{}, {X: 9, Y: -4}}
	sample := &layout.Sample{
		Origin: geom.Pt(1, 2), Sites: layout.Repetition{N: 4, M: 3, A: geom.Pt(10, 0), B: geom.Pt(3, 10)},
		Free: []byte{0b11011011, 0b1110}, Count: 4, Seed: 7,
	}
	chosen, err := sample.Unfold()
	if err != nil {
		t.Fatal(err)
	}
	return pipe.Buffer{
		&layout.Header{
			Unit: 4000, Origin: layout.GDSII, Library: "lib", UserUnit: 0.00025, Repetitions: 0b1110, KeepHierarchy: true,
			Shard: layout.Shard{Index: 2, Count: 3, ID: 99}, Props: props,
		},
		&layout.LayerName{Name: "M1", Text: true, Numbers: layout.Interval{Min: 1, Max: 1}, Types: layout.Interval{Max: math.MaxUint64}},
		&layout.Name{Text: "vendor", Attribute: 3, Number: 8, Props: props},
		&layout.Cell{Name: "top\n", Pattern: true, Props: props},
		&layout.Note{Tag: 65, Data: []byte("mine")},
		&layout.Element{Shape: layout.Shape{Kind: layout.Rect, Size: geom.Pt(24, 2)}, At: at, SymbolBits: 16},
		&layout.Separator{},
		&layout.Element{Shape: layout.Shape{Kind: layout.Rect, Size: geom.Pt(5, 5)}, At: chosen, Sample: sample},
		&layout.Element{
			Shape: layout.Shape{Kind: layout.Polygon, Layer: layer, Points: []geom.Point{{}, {X: 5}, {X: 1, Y: 3}}, Props: props},
			At:    at, Piece: layout.AxisY, Rep: &layout.Repetition{N: 1e6, M: 1e6, A: geom.Pt(7, 1), B: geom.Pt(-1, 7)},
		},
		&layout.Element{Shape: layout.Shape{Kind: layout.Path, Width: 25, Begin: -1, End: 3, Points: line}, At: at, Rep: &layout.Repetition{Offsets: line}},
		&layout.Element{Shape: layout.Shape{Kind: layout.Path, Width: 4, Round: true, Points: line}, At: at},
		&layout.Element{Shape: layout.Shape{Kind: layout.Circle, Radius: 6}, At: line},
		&layout.Element{Shape: layout.Shape{Kind: layout.Text, Text: "µ", Style: layout.TextStyle{
			Presentation: 5, PathType: 1, Width: -2, Transform: geom.NewTransform(true, 90, 0.2),
		}}, At: at},
		&layout.Element{Shape: layout.Shape{Kind: layout.Placement, Cell: "external", Transform: geom.NewTransform(true, 30, 2)}, At: at},
		&layout.Element{Shape: layout.Shape{Kind: layout.Node, Points: line}, At: at},
		&layout.Element{Shape: layout.Shape{Kind: layout.VendorGeometry, Layer: layer, Attribute: 1, Text: "\xff"}, At: at},
		&layout.Element{Shape: layout.Shape{Kind: layout.VendorElement, Attribute: 2, Text: "x"}, At: line[:1]},
	}
}

// The stored sample must open in every release. Never write it anew.
func TestVersion1StaysReadable(t *testing.T) {
	data, err := os.ReadFile("testdata/version1.ops")
	if err != nil {
		t.Fatal(err)
	}
	if got, err := decode(data); err != nil || !reflect.DeepEqual(got, everything(t)) {
		t.Errorf("got %d records, %v", len(got), err)
	}
}

func TestManualsExampleIsWhatWeWrite(t *testing.T) {
	page, err := os.ReadFile("../../docs/stream.md")
	if err != nil {
		t.Fatal(err)
	}
	_, example, _ := strings.Cut(string(page), "## Example")
	digits := strings.Join(regexp.MustCompile(`(?m)^ +([0-9A-F]{2} )+`).FindAllString(example, -1), "")
	want, err := hex.DecodeString(strings.ReplaceAll(digits, " ", ""))
	got := encode(t, pipe.Buffer{&layout.Header{Unit: 1000}, &layout.Cell{Name: "A"}, &layout.Element{
		Shape: layout.Shape{Kind: layout.Rect, Layer: layout.Layer{Number: 8}, Size: geom.Pt(100, 50)},
		At:    []geom.Point{{X: 10, Y: 20}, {X: 210, Y: 20}},
	}})
	if err != nil || !bytes.Equal(got, want) {
		t.Errorf("got % X\nwant % X, %v", got, want, err)
	}
}

func TestRoundTrip(t *testing.T) {
	for seed := range 50 {
		in := testkit.Random(seed)
		if got, err := decode(encode(t, in)); err != nil || !reflect.DeepEqual(got, in) {
			t.Fatalf("seed %d: %v", seed, err)
		}
	}
}

func TestSymbolBits(t *testing.T) {
	if !bytes.Contains(encode(t, everything(t)), []byte{16, 0b00011000, 0b00000010}) {
		t.Error("24 x 2 is not 00011000 00000010")
	}
}

func TestEveryCutAndFlippedBitIsRefused(t *testing.T) {
	data := encode(t, everything(t))
	for n := range data {
		var place *layout.InputError
		if _, err := decode(data[:n]); !errors.As(err, &place) || !errors.Is(err, errCut) || place.Offset > int64(n) {
			t.Fatalf("cut at %d: %v", n, err)
		}
		for bit := range 8 {
			damaged := bytes.Clone(data)
			damaged[n] ^= 1 << bit
			if _, err := decode(damaged); err == nil {
				t.Fatalf("bit %d of byte %d is not checked", bit, n)
			}
		}
	}
}

// seal adds a right end record.
func seal(data []byte) []byte {
	data = append(bytes.Clone(data), 0, 4)
	return binary.LittleEndian.AppendUint32(data, crc32.ChecksumIEEE(data))
}

func TestBadStreamsNameTheirFault(t *testing.T) {
	open := encode(t, pipe.Buffer{&layout.Header{Unit: 1000}, &layout.Cell{Name: "A"}})
	open = open[:len(open)-6]
	with := func(record ...byte) []byte { return seal(append(bytes.Clone(open), record...)) }
	for want, data := range map[string][]byte{
		"byte 0: stream version 2": []byte(Magic + "\x02"),
		"no header":                seal([]byte(Magic + "\x01")),
		`byte 41, cell "A": record of unknown kind 16`: with(16, 0),
		"bytes follow the end record":                  append(seal(open), 0),
		"without a position":                           with(10, 9, 1, 0, 0, 1, 1, 0, 0, 0, 0),
		"shorter than its fields":                      with(10, 13, 1, 0, 0, 1, 1, 0, 0, 0, 0xff, 0xff, 0xff, 0xff, 0x0f),
		"fewer than two copies":                        with(10, 17, 1, 0, 0, 1, 1, 0, 0, 1, 1, 1, 0, 0, 0, 0, 1, 0, 0),
		"coordinate overflow":                          with(10, 19, 1, 0, 0, 1, 1, 0, 0, 0, 1, 0xfe, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x7f, 0),
		"ends early":                                   with(10, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x7f),
	} {
		if _, err := decode(data); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzReader(f *testing.F) {
	for _, records := range []pipe.Buffer{everything(f), testkit.Random(3)[:8]} {
		data := encode(f, records)
		f.Add(data[:len(data)-6])
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		records, err := decode(seal(data))
		if err != nil {
			return
		}
		once := encode(t, records)
		if again, err := decode(once); err != nil || !bytes.Equal(encode(t, again), once) {
			t.Fatalf("what was read does not survive writing: %v", err)
		}
	})
}

func TestAddCellsTravelsAsANote(t *testing.T) {
	in := pipe.Buffer{&layout.Header{Unit: 1000, AddCells: true}, &layout.Cell{Name: "A"}}
	data := encode(t, in)
	if got, err := decode(data); err != nil || !reflect.DeepEqual(got, in) {
		t.Errorf("got %v, %v", got, err)
	}
	// A stage that knows nothing of it sees a plain header and a note.
	seen := pipe.Buffer{&layout.Header{Unit: 1000}, &layout.Note{Tag: 63}, in[1]}
	if !bytes.Equal(encode(t, seen), data) {
		t.Error("the stream is not that of a plain header and a note")
	}
}
