package compare_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/compare"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func verifierOf(t testing.TB, original pipe.Buffer, options compare.Options) *compare.Verifier {
	t.Helper()
	v, err := compare.NewVerifier(layout.OASIS, options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = v.Close() })
	if err := layout.Copy(v, original.Source()); err != nil {
		t.Fatal(err)
	}
	return v
}

func check(t testing.TB, v *compare.Verifier, result pipe.Buffer) compare.Report {
	t.Helper()
	report, err := v.Check(t.Context(), from(layout.OASIS, result).Source())
	if err != nil {
		t.Fatal(err)
	}
	return report
}

// topDown returns a layout with its cells in the opposite order.
func topDown(in pipe.Buffer) pipe.Buffer {
	out := in[:1:1]
	end := len(in)
	for i, record := range slices.Backward(in) {
		if _, ok := record.(*layout.Cell); ok {
			out = append(out, in[i:end]...)
			end = i
		}
	}
	return out
}

func TestVerifierSeesMutationsAsSlowUnfoldingDoes(t *testing.T) {
	for _, name := range slices.Sorted(maps.Keys(mutations)) {
		seen := 0
		for seed := range 4 {
			r := testkit.Rand(seed)
			a := testkit.Random(seed + len(name))
			b := mutate(r, a, mutations[name])
			want := maps.Equal(testkit.Unfold(a, false), testkit.Unfold(b, false))
			if !want {
				seen++
			}
			for _, original := range []pipe.Buffer{a, topDown(a), disguise(r, a)} {
				v := verifierOf(t, from(layout.GDSII, original), compare.Options{})
				for _, result := range []pipe.Buffer{b, disguise(r, b), topDown(disguise(r, disguise(r, b)))} {
					if report := check(t, v, result); report.Equal != want || !want && report.Differences[0].Cell == "" {
						t.Fatalf("%s, seed %d: equal is %v, but %+v", name, seed, want, report)
					}
				}
				if !check(t, v, a).Equal {
					t.Fatalf("%s, seed %d: the original fails after other checks", name, seed)
				}
			}
		}
		if seen == 0 {
			t.Errorf("%s never changed anything", name)
		}
	}
}

func TestVerifierToleratesWhatLayoutsDoes(t *testing.T) {
	line := []geom.Point{{}, {X: 100}}
	shapes := func(width, thin int64, text string, style layout.TextStyle) pipe.Buffer {
		return file(
			one(layout.Shape{Kind: layout.Path, Points: line, Width: width}), one(layout.Shape{Kind: layout.Path, Points: line, Width: thin}),
			one(layout.Shape{Kind: layout.Text, Text: text, Style: style}), one(layout.Shape{Kind: layout.Text, Style: style}))
	}
	original := from(layout.GDSII, append(shapes(25, 1, "a\n", layout.TextStyle{Width: 3}), one(layout.Shape{Kind: layout.Node, Points: line})))
	v := verifierOf(t, original, compare.Options{})
	for _, text := range []string{"a\n", `a\x0A`} {
		result := shapes(24, 2, text, layout.TextStyle{})
		got := check(t, v, result)
		want := run(t, original, from(layout.OASIS, result), compare.Options{})
		if !got.Equal || !got.Rounded || len(got.Tolerated) < 4 || !reflect.DeepEqual(got.Tolerated, want.Tolerated) {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
	if check(t, v, shapes(24, 0, "a\n", layout.TextStyle{})).Equal {
		t.Error("a path may lose all its area")
	}
}

func TestVerifierComparesMoreThanShapes(t *testing.T) {
	a := file(box(0, 0, 1, 1))
	props := []layout.Property{layout.GDSProperty(1, "x")}
	for name, b := range map[string]pipe.Buffer{
		"a cell more":     append(a[:3:3], &layout.Cell{Name: "spare"}),
		"no cell":         a[:1],
		"a cell property": {a[0], &layout.Cell{Name: "top", Props: props}, a[2]},
		"a layer name":    {a[0], layout.NameOnlyLayer("M", metal), a[1], a[2]},
	} {
		if check(t, verifierOf(t, from(layout.OASIS, a), compare.Options{}), b).Equal {
			t.Errorf("%s passes", name)
		}
	}
	finer := slices.Concat(pipe.Buffer{&layout.Header{Unit: 2000}}, a[1:])
	if check(t, verifierOf(t, finer, compare.Options{}), a).Equal {
		t.Error("another unit passes")
	}
	halves := file(box(0, 0, 2, 1), box(0, 1, 2, 1))
	v := verifierOf(t, file(box(0, 0, 2, 2)), byArea)
	if !check(t, v, halves).Equal || check(t, v, halves[:3]).Equal {
		t.Error("wrong verdict on area")
	}
}

func TestVerifierHoldsNamedLayersToTheirNumbers(t *testing.T) {
	named := func(name string) pipe.Buffer {
		return slices.Insert(file(box(0, 0, 1, 1)), 1, layout.Record(layout.NameOnlyLayer(name, metal)))
	}
	v := verifierOf(t, from(layout.CIF, named("CMF")), compare.Options{})
	if report := check(t, v, named("CMF")); !report.Equal || len(report.Tolerated) > 0 {
		t.Errorf("got %+v", report)
	}
	if check(t, v, named("CPG")).Equal || check(t, v, file(box(0, 0, 1, 1))).Equal {
		t.Error("a layer may change or lose its name")
	}
}

// endless delivers a cell that never ends.
type endless struct {
	head  layout.Source
	count int
	after func(count int)
}

func (e *endless) Next() (layout.Record, error) {
	e.count++
	e.after(e.count)
	if record, err := e.head.Next(); err == nil {
		return record, nil
	}
	return one(layout.Shape{Kind: layout.Text, Text: fmt.Sprint("net", e.count)}), nil
}

func TestComparisonsStopWithTheirContext(t *testing.T) {
	for name, work := range map[string]func(context.Context, layout.Source) (compare.Report, error){
		"Check": verifierOf(t, file(), compare.Options{}).Check,
		"LayoutsContext": func(ctx context.Context, b layout.Source) (compare.Report, error) {
			return compare.LayoutsContext(ctx, file().Source(), b, compare.Options{})
		},
	} {
		ctx, stop := context.WithCancel(t.Context())
		report, err := work(ctx, &endless{head: file().Source(), after: func(count int) {
			if count == 5000 {
				stop()
			}
		}})
		stop()
		if !errors.Is(err, context.Canceled) || report.Equal {
			t.Errorf("%s: got %+v, %v", name, report, err)
		}
	}
}

func TestVerifierHoldsNoShapes(t *testing.T) {
	heap := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	v := verifierOf(t, file(box(0, 0, 1, 1)), compare.Options{})
	before := heap()
	for i := range 200_000 {
		if err := v.Write(one(layout.Shape{Kind: layout.Text, Text: fmt.Sprint("net", i)})); err != nil {
			t.Fatal(err)
		}
	}
	if grown := heap() - before; grown > 1<<20 {
		t.Errorf("the heap grew by %d bytes", grown)
	}
	runtime.KeepAlive(v)
}
