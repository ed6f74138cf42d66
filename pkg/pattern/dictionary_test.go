package pattern

import (
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// scattered returns a cell with so many copies of the group, in all orientations.
func scattered(seed, copies int) pipe.Buffer {
	records := pipe.Buffer{&layout.Header{Unit: 1000}, &layout.Cell{Name: "top"}}
	random := testkit.Rand(seed)
	for i := range copies {
		records = append(records, group(geom.Orient(i%8), geom.Pt(random.Int64N(2e5), random.Int64N(2e5)))...)
	}
	return records
}

func patternNames(records pipe.Buffer) (names []string) {
	for _, record := range records {
		if cell, ok := record.(*layout.Cell); ok && cell.Pattern {
			names = append(names, cell.Name)
		}
	}
	return names
}

func dictionaryOf(t *testing.T, records pipe.Buffer) *Dictionary {
	t.Helper()
	d, err := ReadDictionary(records.Source(), Options{})
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func TestADictionaryPlacesAPatternThatOccursOnce(t *testing.T) {
	earlier, _ := apply(t, scattered(1, 40), Options{})
	in := scattered(2, 1)
	out, report := apply(t, in, Options{Dictionary: dictionaryOf(t, earlier)})
	testkit.Same(t, in, out)
	if got := patternNames(out); len(got) != 1 || !slices.Equal(got, patternNames(earlier)) || report.Mined.CopiesOut != 13 {
		t.Errorf("the patterns are %q, with %+v", got, report.Mined)
	}
	// A pattern that does not occur must not become a top cell.
	out, _ = apply(t, in[:len(in)-1], Options{Dictionary: dictionaryOf(t, earlier)})
	if got := patternNames(out); got != nil {
		t.Errorf("the patterns are %q", got)
	}
}

func TestAnyDictionaryIsLossless(t *testing.T) {
	for seed := range 12 {
		in := testkit.Random(seed)
		if seed%2 == 1 {
			in = nestedArrays(seed)
		}
		earlier, _ := apply(t, in, Options{MineTexts: true})
		options := Options{Dictionary: dictionaryOf(t, earlier), Memory: int64(seed%3) * 100_000}
		once, _ := apply(t, in, options)
		twice, _ := apply(t, once, options)
		testkit.Same(t, in, once)
		testkit.Same(t, in, twice)
		if slices.ContainsFunc(inPatterns(twice), isText) {
			t.Errorf("seed %d: a text left its cell", seed)
		}
	}
}

func TestTilesSharePatternsAcrossTheirBorders(t *testing.T) {
	const copies = 8000
	in := scattered(3, copies)
	out, report := apply(t, in, Options{Memory: 3 << 20})
	testkit.Same(t, in, out)
	// Without the second round, each cut would leave the shapes of some groups.
	if m := report.Mined; m.Tiles < 6 || m.CopiesOut > copies+copies/15 {
		t.Errorf("%+v", *m)
	}
}

func TestASharedListIsNotUnfolded(t *testing.T) {
	random := testkit.Rand(1)
	list := &layout.Repetition{Offsets: make([]geom.Point, 20_000)}
	for i := range list.Offsets[1:] {
		list.Offsets[i+1] = geom.Pt(random.Int64N(1e6), random.Int64N(1e6))
	}
	in := pipe.Buffer{&layout.Header{Unit: 1000}, &layout.Cell{Name: "top"}}
	for i := range int64(100) {
		in = append(in, &layout.Element{Shape: layout.Shape{Kind: layout.Rect, Size: geom.Pt(10+i, 20)}, At: []geom.Point{{X: i}}, Rep: list})
	}
	for _, options := range []Options{{}, {KeepHierarchy: true}} {
		out, _ := apply(t, in, options)
		if len(out) != len(in) {
			t.Fatalf("%d records", len(out))
		}
		for _, record := range out[2:] {
			if e, _ := record.(*layout.Element); !slices.Equal(e.Rep.Offsets, list.Offsets) {
				t.Fatal("the list has changed")
			}
		}
	}
}

func TestWrongOptionsAreErrors(t *testing.T) {
	earlier, _ := apply(t, scattered(1, 40), Options{})
	earlier[0] = &layout.Header{Unit: 2000}
	finer := dictionaryOf(t, earlier)
	for i, options := range []Options{
		{Effort: 4}, {Effort: -1}, {Method: 2}, {Types: 1 << 12}, {MinRepeat: -1}, {Memory: -1},
		{Method: LZ78, KeepHierarchy: true}, {Dictionary: &Dictionary{}, KeepHierarchy: true}, {Dictionary: finer},
	} {
		if _, err := Run(&pipe.Buffer{}, scattered(1, 1).Source(), options); err == nil {
			t.Errorf("no error for options %d", i)
		}
	}
}

// An endingSource ends a context with its last record, when the search begins.
type endingSource struct {
	layout.Source
	cancel func()
}

func (s endingSource) Next() (layout.Record, error) {
	record, err := s.Source.Next()
	if err != nil {
		s.cancel()
	}
	return record, err
}

func TestTheSearchStopsWithItsContext(t *testing.T) {
	for _, options := range []Options{{}, {KeepHierarchy: true}, {Memory: 1 << 20}, {Effort: 3}} {
		ctx, cancel := context.WithCancel(t.Context())
		var out pipe.Buffer
		_, err := RunContext(ctx, &out, endingSource{scattered(1, 200).Source(), cancel}, options)
		if !errors.Is(err, context.Canceled) || len(out) > 1 {
			t.Errorf("%+v: %v after %d records", options, err, len(out))
		}
	}
}
