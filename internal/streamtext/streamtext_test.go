package streamtext_test

import (
	"bytes"
	_ "embed"
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/streamtext"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/stream"
)

//go:embed testdata/version1.txt
var version1 string

const first, last = "oasispipe - - 1 unit=1000\n", "oasispipe - - end\n"

func parse(text string) (records pipe.Buffer, err error) {
	r := streamtext.NewReader(iotest.HalfReader(strings.NewReader(text)), streamtext.ReaderOptions{})
	err = layout.Copy(&records, r)
	return records, errors.Join(err, r.Close())
}

func mustParse(t *testing.T, text string) pipe.Buffer {
	t.Helper()
	records, err := parse(text)
	if err != nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	return records
}

func dump(t *testing.T, records pipe.Buffer) string {
	t.Helper()
	var text strings.Builder
	w := streamtext.NewWriter(&text)
	if err := errors.Join(layout.Copy(w, records.Source()), w.Close()); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

// binary also checks that the records are valid and in order.
func binary(t *testing.T, records pipe.Buffer) []byte {
	t.Helper()
	var data bytes.Buffer
	w := stream.NewWriter(&data)
	if err := errors.Join(layout.Copy(w, records.Source()), w.Close()); err != nil {
		t.Fatal(err)
	}
	return data.Bytes()
}

func TestVersion1(t *testing.T) {
	records := mustParse(t, version1)
	if got := dump(t, records); got != version1 {
		t.Errorf("written again as\n%s", got)
	}
	metal := layout.Layer{Number: 8}
	for i, want := range map[int]layout.Record{
		2: &layout.LayerName{Name: "pins", Text: true, Numbers: layout.Interval{Min: 1, Max: 5}, Types: layout.Interval{Min: 25, Max: 25}},
		5: &layout.Note{Tag: 65, Data: []byte("before\ncells")},
		6: &layout.Cell{Name: "-", Pattern: true},
		10: &layout.Element{
			Shape: layout.Shape{Kind: layout.Rect, Layer: metal, Size: geom.Pt(20, 10)}, At: []geom.Point{{X: 200}, {X: 300}},
		},
		11: &layout.Element{
			Shape: layout.Shape{Kind: layout.Rect, Layer: metal, Size: geom.Pt(3, 4)}, At: []geom.Point{{Y: 50}},
			Rep: &layout.Repetition{N: 1e6, M: 1e6, A: geom.Pt(10, 0), B: geom.Pt(0, 10)}, Piece: layout.AxisX, SymbolBits: 8,
		},
		20: &layout.Element{
			Shape: layout.Shape{Kind: layout.Placement, Cell: "-", Transform: geom.NewTransform(true, -33.5, 2)}, At: []geom.Point{{}},
		},
	} {
		if !reflect.DeepEqual(records[i], want) {
			t.Errorf("record %d is %+v, want %+v", i, records[i], want)
		}
	}
	if header, _ := records[0].(*layout.Header); math.Float64bits(header.Props[0].Values[2].Real) != 0x7ff8000000000123 || len(records) != 26 {
		t.Errorf("%d records, header %+v", len(records), header)
	}
}

func TestStreamComesBackByteForByte(t *testing.T) {
	for seed := range 100 {
		want := binary(t, testkit.Random(seed))
		in := testkit.Read(t, stream.NewReader(bytes.NewReader(want), stream.ReaderOptions{}))
		if !bytes.Equal(binary(t, mustParse(t, dump(t, in))), binary(t, in)) {
			t.Fatalf("seed %d", seed)
		}
	}
}

func TestLinesMayBeShuffledOrDropped(t *testing.T) {
	for seed := range 50 {
		in := testkit.Random(seed)
		random := testkit.Rand(seed)
		for _, text := range []string{version1, dump(t, in)} {
			lines := strings.SplitAfter(text, "\n")
			body := lines[1 : len(lines)-2]
			random.Shuffle(len(body), func(i, j int) { body[i], body[j] = body[j], body[i] })
			if text != version1 {
				testkit.Same(t, in, mustParse(t, strings.Join(lines, "")))
			}
			clear(body[:len(body)/2])
			binary(t, mustParse(t, strings.Join(lines, "")))
		}
	}
}

func TestEveryCutIsNoticed(t *testing.T) {
	for n := len("oasispipe"); n < len(version1)-1; n++ {
		if _, err := parse(version1[:n]); err == nil || !strings.Contains(err.Error(), "without its last line") {
			t.Fatalf("cut after %d bytes: %v", n, err)
		}
	}
}

func TestTextAsPeopleSaveIt(t *testing.T) {
	for name, change := range map[string]*strings.Replacer{
		"CRLF": strings.NewReplacer("\n", "\r\n"), "CR": strings.NewReplacer("\n", "\r"),
		"tabs": strings.NewReplacer(" ", " \t"), "comments": strings.NewReplacer("\n", " \n\n # a b\n"),
		"capitals": strings.NewReplacer("rectangle", "RECTANGLE", "mirror", "Mirror", "unit=", "UNIT="),
	} {
		text := change.Replace("\n" + version1)
		if !streamtext.Recognise([]byte(text)) || dump(t, mustParse(t, text)) != version1 {
			t.Errorf("misread with %s", name)
		}
	}
}

func TestEditedLinesAreMended(t *testing.T) {
	for line, want := range map[string]string{
		"polygon c 1/0 100 100 5,5;5,9;8,9;8,5":                 "rectangle c 1/0 105 105 3 4",
		"path c 1/0 100 100 2 5,5;5,9":                          "path c 1/0 105 105 2 0,0;0,4",
		"rectangle c 1/0 0 0 300 4 symbol=8":                    "rectangle c 1/0 0 0 300 4",
		"rectangle c 1/0 0 0 5 5 sample=0,0;4,1;9,0;0,0:3:1:0b": "rectangle c 1/0 0 0 5 5",
	} {
		if got := dump(t, mustParse(t, first+line+"\n"+last)); got != first+"cell c -\n"+want+"\n"+last {
			t.Errorf("%s became\n%s", line, got)
		}
	}
}

func TestErrorsNameTheLine(t *testing.T) {
	const good = "rectangle c 1/0 0 0 5 5\n"
	for line, want := range map[string]string{
		"rectangle c 1/0 2.14748e+09 0 5 5":         "sprintf",
		"rectangle c 1/0 1152921504606846975 0 5 5": "overflow",
		"rectangle c 1/0 0 0 5":                     "before its height",
		"rectangle c 1/0 0 0 5 -5":                  "negative size",
		"rectangle c 1 0 0 5 5":                     "LAYER/TYPE",
		"rectangle - 1/0 0 0 5 5":                   "needs a cell",
		"rectangle c 1/0 0 0 5 5 round":             `"round" is unknown`,
		"rectangle c 1/0 0 0 5 5 array=2,2":         "two counts and two steps",
		"placement c - 0 0 d mag=0":                 "magnification",
		"placement c 1/0 0 0 d":                     "third column",
		"text c 1/0 0 0 100%":                       "%25",
		"text c 1/0 0 0 \"a b\"":                    "%20",
		"text c 1/0 0 0 \xb5":                       "UTF-8",
		"note c - 64 x":                             "odd",
		"square c 1/0 0 0 5":                        "no kind of record",
		"oasispipe - - 1 unit=1":                    "second first line",
	} {
		if _, err := parse(first + good + line + "\n" + last); err == nil || !strings.HasPrefix(err.Error(), "line 3: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", line, err, want)
		}
	}
	for text, want := range map[string]string{
		good + last: "grep -e ^oasispipe", first + last + good: "line 3: a line follows", "oasispipe - - 2\n" + last: "newer",
	} {
		if _, err := parse(text); !streamtext.Recognise([]byte(text)) || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", text, err, want)
		}
	}
}

func FuzzReader(f *testing.F) {
	f.Add(version1)
	for line := range strings.Lines(version1) {
		f.Add(first + line + last)
	}
	f.Fuzz(func(t *testing.T, text string) {
		records, err := parse(text)
		if err == nil && !bytes.Equal(binary(t, mustParse(t, dump(t, records))), binary(t, records)) {
			t.Fatal("the records change on a round trip")
		}
	})
}

func TestASmallBudgetCutsALongRunOfLines(t *testing.T) {
	const lines = 300_000
	text := first + strings.Repeat("rectangle T 1/0 0 0 5 5\n", lines) + last
	for budget, want := range map[int64]int{0: 1, 128 << 20: 2} {
		r := streamtext.NewReader(strings.NewReader(text), streamtext.ReaderOptions{Memory: budget})
		elements, positions := 0, 0
		for _, record := range testkit.Read(t, r) {
			if e, ok := record.(*layout.Element); ok {
				elements++
				positions += len(e.At)
			}
		}
		if err := r.Close(); err != nil || elements != want || positions != lines {
			t.Errorf("within %d bytes, %d elements have %d positions: %v", budget, elements, positions, err)
		}
	}
}
