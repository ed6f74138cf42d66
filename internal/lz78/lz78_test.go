package lz78

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const example = "ABBCBCABABCAABCAAB"

// pieceOf returns a row of rectangles whose 8-bit symbols are the text's characters.
func pieceOf(text string, rep *layout.Repetition, at ...geom.Point) (out pipe.Buffer) {
	for i, c := range []byte(text) {
		e := &layout.Element{Shape: layout.Shape{Kind: layout.Rect, Size: geom.Pt(int64(c>>4), int64(c&15))}, SymbolBits: 8, Rep: rep}
		for _, p := range at {
			e.At = append(e.At, p.Add(geom.Pt(20*int64(i), 0)))
		}
		out = append(out, e)
	}
	return append(out, &layout.Separator{})
}

func layoutOf(bodies ...pipe.Buffer) pipe.Buffer {
	return append(pipe.Buffer{&layout.Header{Unit: 1000}, &layout.Cell{Name: "top"}}, slices.Concat(bodies...)...)
}

func mine(t *testing.T, in pipe.Buffer, options Options) (out pipe.Buffer, report Report) {
	t.Helper()
	out = testkit.Apply(t, func(dst layout.Sink, src layout.Source) (err error) {
		report, err = Run(t.Context(), dst, src, options)
		return err
	}, in)
	defined := map[string]bool{}
	for _, record := range out {
		if cell, ok := record.(*layout.Cell); ok {
			if defined[cell.Name] {
				t.Fatalf("cell %s is defined twice", cell.Name)
			}
			defined[cell.Name] = true
		} else if e, ok := record.(*layout.Element); ok && e.Kind == layout.Placement && !defined[e.Cell] {
			t.Fatalf("cell %s is placed before it is defined", e.Cell)
		}
	}
	return out, report
}

func TestPaperExampleCodeWordsAndBack(t *testing.T) {
	var word []letter
	for _, c := range example {
		word = append(word, letter{shape: string(c), bits: 8})
	}
	d := newDictionary(1 << 20)
	d.learn(word, 1)
	var coded string
	decoded := []string{""}
	for _, p := range d.phrases[1:] {
		coded += fmt.Sprintf("(%d,%s)", p.prefix, p.last.shape)
		decoded = append(decoded, decoded[p.prefix]+p.last.shape)
	}
	if coded != "(0,A)(0,B)(2,C)(3,A)(2,A)(4,A)(6,B)" || d.codedBits != 71 || strings.Join(decoded, "") != example {
		t.Fatalf("%s in %d bits decodes to %q", coded, d.codedBits, decoded)
	}
}

func TestPaperExampleAsRectangles(t *testing.T) {
	in := layoutOf(pieceOf(example, nil, geom.Point{}))
	out, r := mine(t, in, Options{MinRepeat: 2})
	if r.Rectangles != 18 || r.Separators != 1 || r.InputBits != 145 || r.Phrases != 7 || r.CodedBits != 71 || r.Pruned != 3 {
		t.Fatalf("%+v", r)
	}
	// B, BC, BCA and BCAA are left, which parse ?.B.BC.BCA.B.?.BCAA.BCAA.B.
	if len(r.Patterns) != 2 || r.Patterns[0].Count != 3 || r.Patterns[0].Cell != "" ||
		!slices.Equal(r.Patterns[1].Symbols, []uint32{'B', 'C', 'A', 'A'}) || r.Placements != 2 || r.Covered != 8 || r.Histogram[0].Patterns != 2 {
		t.Fatalf("%+v", r)
	}
	testkit.Same(t, in, out)
}

func TestFoldedCopiesCountLikeUnfoldedOnes(t *testing.T) {
	for seed := range 50 {
		rng := testkit.Rand(seed)
		var folded, unfolded []pipe.Buffer
		for range 12 {
			start := rng.IntN(8)
			text := example[start : start+1+rng.IntN(10)]
			rep := &layout.Repetition{N: 2 + rng.Int64N(5), M: 1, A: geom.Pt(0, 100)}
			piece := pieceOf(text, rep, geom.Pt(rng.Int64N(999), 0), geom.Pt(0, rng.Int64N(999)))
			folded = append(folded, piece)
			for at := range piece[0].(*layout.Element).Copies() {
				unfolded = append(unfolded, pieceOf(text, nil, at))
			}
		}
		_, got := mine(t, layoutOf(folded...), Options{MinRepeat: 5})
		_, want := mine(t, layoutOf(unfolded...), Options{MinRepeat: 5})
		if want.PatternCells == 0 || !reflect.DeepEqual(got, want) {
			t.Fatalf("seed %d:\n%+v\n%+v", seed, got, want)
		}
	}
}

func TestHugeArrayStaysFolded(t *testing.T) {
	rep := &layout.Repetition{N: 1e6, M: 1e6, A: geom.Pt(1000, 0), B: geom.Pt(0, 1000)}
	out, r := mine(t, layoutOf(pieceOf(example, rep, geom.Point{})), Options{})
	if r.Rectangles != 18e12 || r.Covered != 18e12 || r.Placements != 1e12 || len(out) != 1+19+3 {
		t.Fatalf("%d records, %+v", len(out), r)
	}
}

// Users' stages may move, drop, relayer or annotate any rectangle of a piece.
func TestDisturbedPiecesLoseNothing(t *testing.T) {
	var cells int
	for seed := range 100 {
		rng := testkit.Rand(seed)
		in := testkit.Random(seed)
		for range 30 {
			for _, record := range pieceOf(example[:1+rng.IntN(6)], nil, geom.Pt(rng.Int64N(99), 0), geom.Pt(0, rng.Int64N(99))) {
				e, isElement := record.(*layout.Element)
				switch change := rng.IntN(40); {
				case change < 4:
					continue
				case !isElement:
				case change == 4:
					e.At[1].X++
				case change == 5:
					e.At = e.At[:1]
				case change == 6:
					e.Layer.Type = 1
				case change == 7:
					e.Props = []layout.Property{layout.GDSProperty(1, "net")}
				case change == 8:
					e.Rep = &layout.Repetition{Offsets: []geom.Point{{}, {X: rng.Int64N(2)}}}
				case change == 9:
					e.SymbolBits = 0
				case change == 10:
					e.At[0].Y, e.At[1].Y = e.At[0].Y+geom.MaxCoord/2, e.At[1].Y+geom.MaxCoord/2
				}
				in = append(in, record)
			}
		}
		options := Options{MinRepeat: 1 + rng.IntN(6), Memory: 20000 * rng.Int64N(2)}
		once, r := mine(t, in, options)
		twice, _ := mine(t, once, options)
		testkit.Same(t, in, once)
		testkit.Same(t, in, twice)
		cells += r.PatternCells
		if options.Memory > 0 && int64(r.Phrases)*phraseBytes > options.Memory/4 {
			t.Fatalf("seed %d: %d phrases are over the budget", seed, r.Phrases)
		}
	}
	if cells < 100 {
		t.Fatalf("only %d pattern cells", cells)
	}
}

func TestLayoutWithoutSymbolsPassesOn(t *testing.T) {
	in := testkit.Random(3)
	if out, r := mine(t, in, Options{MinRepeat: 1}); !reflect.DeepEqual(in, out) || r.Rectangles != 0 || r.Unmapped == 0 {
		t.Fatalf("%+v", r)
	}
}

func TestPatternOfTheSameNameIsSharedOnlyIfEqual(t *testing.T) {
	piece := pieceOf("ABC", &layout.Repetition{N: 99, M: 1, A: geom.Pt(0, 50)}, geom.Point{})
	for _, changed := range []bool{false, true} {
		first, before := mine(t, layoutOf(piece), Options{})
		if changed {
			first[2].(*layout.Element).Layer.Number++
		}
		in := slices.Concat(first, piece)
		out, after := mine(t, in, Options{})
		testkit.Same(t, in, out)
		if shared := before.Patterns[0].Cell == after.Patterns[0].Cell; shared == changed {
			t.Fatalf("changed %v, shared %v", changed, shared)
		}
	}
}
