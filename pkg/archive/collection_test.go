package archive_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/internal/testkit/gdsbytes"
	"github.com/oasispipe/oasispipe/pkg/archive"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func rects(at []geom.Point, rep *layout.Repetition) pipe.Buffer {
	shape := layout.Shape{Kind: layout.Rect, Layer: layout.Layer{Number: 1}, Size: geom.Pt(3, 4)}
	return pipe.Buffer{&layout.Header{Unit: 1000}, &layout.Cell{Name: "top"}, &layout.Element{Shape: shape, At: at, Rep: rep}}
}

func scattered(seed, count int) []geom.Point {
	random := testkit.Rand(seed)
	at := make([]geom.Point, count)
	for i := range at {
		at[i] = geom.Pt(random.Int64N(1<<20), random.Int64N(1<<20))
	}
	return at
}

func TestARevisionCostsLittle(t *testing.T) {
	at := scattered(1, 5000)
	for _, exact := range []bool{false, true} {
		var data []byte
		var versions []pipe.Buffer
		for revision := range 4 {
			at = slices.Clone(at)
			at[1000*revision].X++
			records := rects(at, nil)
			versions = append(versions, records)
			var options archive.WriterOptions
			if data != nil {
				options.Base = open(t, data)
			}
			next := write(t, options, func(w *archive.Writer) {
				if exact {
					must(t, w.AddBytes(archive.Member{Name: "chip.gds"}, bytes.NewReader(asGDSII(t, records))))
				} else {
					must(t, w.AddLayout(archive.Member{Name: "chip.gds"}, records.Source()))
				}
			})
			if grown := len(next) - len(data); data != nil && grown > 200 {
				t.Errorf("exact %v: revision %d costs %d bytes", exact, revision, grown)
			}
			data = next
		}
		r := open(t, data)
		for i, name := range []string{"chip~1.gds", "chip~2.gds", "chip~3.gds", "chip.gds"} {
			if !exact {
				testkit.Same(t, versions[i], unpack(t, r, name))
			} else if !bytes.Equal(asGDSII(t, versions[i]), unpackBytes(t, r, name)) {
				t.Errorf("%s has other bytes", name)
			}
		}
	}
}

func TestEqualCellsAreStoredOnce(t *testing.T) {
	at := scattered(2, 3000)
	reordered := slices.Clone(at)
	slices.Reverse(reordered)
	renamed := rects(reordered, nil)
	renamed[1] = &layout.Cell{Name: "another"}
	one := pack(t, archive.WriterOptions{}, rects(at, nil))
	both := write(t, archive.WriterOptions{}, func(w *archive.Writer) {
		must(t, w.AddLayout(archive.Member{Name: "a"}, rects(at, nil).Source()))
		must(t, w.AddLayout(archive.Member{Name: "b"}, renamed.Source()))
	})
	if len(both) > len(one)+120 {
		t.Errorf("%d bytes for one, %d for both", len(one), len(both))
	}
	testkit.Same(t, renamed, unpack(t, open(t, both), "b"))
}

func readAll(r *archive.Reader, m archive.Member) error {
	if m.Exact {
		src, err := r.Bytes(m.Name)
		if err == nil {
			_, err = io.Copy(io.Discard, src)
		}
		return err
	}
	src, err := r.Layout(m.Name)
	if err != nil {
		return err
	}
	return layout.Copy(layout.SinkFunc(func(layout.Record) error { return nil }), src)
}

func TestDamageIsNamedAndSparesOtherMembers(t *testing.T) {
	// The first member is large enough to end the trunk, from which the others branch.
	teacher := rects([]geom.Point{{}}, &layout.Repetition{N: 400, M: 375, A: geom.Pt(9, 0), B: geom.Pt(0, 9)})
	data := write(t, archive.WriterOptions{}, func(w *archive.Writer) {
		must(t, w.AddLayout(archive.Member{Name: "teacher"}, teacher.Source()))
		for i := range 3 {
			must(t, w.AddLayout(archive.Member{Name: fmt.Sprint(i)}, rects(scattered(i, 300), nil).Source()))
		}
	})
	broken := slices.Clone(data)
	broken[len(data)/2] ^= 1
	for name, file := range map[string][]byte{"1": broken, "2": data[:len(data)-1]} {
		r := open(t, file)
		for _, m := range r.Members() {
			err := readAll(r, m)
			var damage *archive.DamageError
			if m.Name == name && (!errors.As(err, &damage) || damage.Block == 0) || m.Name != name && err != nil {
				t.Errorf("with %s damaged, %s gives %v", name, m.Name, err)
			}
		}
		if _, err := archive.NewWriter(t.Context(), io.Discard, archive.WriterOptions{Base: r}); err == nil {
			t.Error("a damaged archive can be appended to")
		}
	}
}

func TestEveryChangedByteIsNoticed(t *testing.T) {
	data := pack(t, archive.WriterOptions{}, rects(scattered(3, 5), nil))
	for i := range data {
		broken := slices.Clone(data)
		broken[i] ^= 0x10
		r, err := archive.NewReader(t.Context(), bytes.NewReader(broken), int64(len(broken)), archive.ReaderOptions{})
		if err == nil {
			err = errors.Join(readAll(r, r.Members()[0]), r.Close())
		}
		if err == nil {
			t.Errorf("byte %d can change", i)
		}
	}
}

func TestHugeArraysStayFolded(t *testing.T) {
	lattice := &layout.Repetition{N: 1e6, M: 1e6, A: geom.Pt(10, 1), B: geom.Pt(0, 1<<30)}
	got := unpack(t, open(t, pack(t, archive.WriterOptions{}, rects([]geom.Point{{X: -1 << 59}}, lattice))), "")
	if e := got[2].(*layout.Element); len(got) != 3 || e.Count() != 1e12 || e.Rep.A != lattice.A || e.Rep.B != lattice.B || e.At[0].X != -1<<59 {
		t.Errorf("it came back as %+v", e)
	}
}

func TestLargeCellsAreCutToFitTheMemory(t *testing.T) {
	const memory = 32 << 20
	records := rects([]geom.Point{{X: -1000, Y: -900}}, &layout.Repetition{N: 700, M: 600, A: geom.Pt(5, 0), B: geom.Pt(0, 7)})
	records = append(records, rects(make([]geom.Point, 100_000), nil)[2])
	for given, fits := range map[int64]bool{0: false, memory: true} {
		data := pack(t, archive.WriterOptions{Memory: given}, records)
		r, err := archive.NewReader(t.Context(), bytes.NewReader(data), int64(len(data)), archive.ReaderOptions{Memory: memory})
		must(t, err)
		err = readAll(r, r.Members()[0])
		if fits && err != nil || !fits && !errors.As(err, new(*layout.LimitError)) {
			t.Errorf("packed with a memory of %d: %v", given, err)
		}
		must(t, r.Close())
		if fits {
			testkit.Same(t, records, unpack(t, open(t, data), ""))
		}
	}
}

func TestAnyBytesComeBack(t *testing.T) {
	square := gdsbytes.Boundary(0, 0, 0, 5, 5, 5, 5, 0, 0, 0)
	whole := gdsbytes.Top(square, square, gdsbytes.Boundary(0, 0, 3, 0, 9, 0, 9, 9), gdsbytes.Array("a", 3, 0, 0, 0, 7, 0, 0, 7), gdsbytes.Array("a", 2, 2, 0, 0, 7, 0, 0, 7))
	noise := make([]byte, 100_000)
	random := testkit.Rand(4)
	for i := range noise {
		noise[i] = byte(random.Uint32())
	}
	files := []string{"", "x", whole, whole + "\x00\x00\x00", whole + whole, whole[:len(whole)-30], string(noise), strings.Repeat("B 10 20 30 40;\n", 2000)}
	for range 60 {
		changed := []byte(whole)
		changed[random.IntN(len(changed))] = byte(random.IntN(50))
		files = append(files, string(changed))
	}
	r := open(t, write(t, archive.WriterOptions{}, func(w *archive.Writer) {
		for i, file := range files {
			must(t, w.AddBytes(archive.Member{Name: fmt.Sprint(i)}, strings.NewReader(file)))
		}
	}))
	for i, file := range files {
		if got := unpackBytes(t, r, fmt.Sprint(i)); string(got) != file {
			t.Errorf("file %d came back as %.200q", i, got)
		}
	}
}

func TestWrongUseIsAnError(t *testing.T) {
	if _, err := archive.NewWriter(t.Context(), io.Discard, archive.WriterOptions{Effort: 4}); err == nil {
		t.Error("effort 4 is taken")
	}
	ctx, cancel := context.WithCancel(t.Context())
	w, err := archive.NewWriter(ctx, io.Discard, archive.WriterOptions{})
	must(t, err)
	for _, name := range []string{"", ".", "../a", "/a", "a/../../b", `..\a`, "a\x00"} {
		if w.AddBytes(archive.Member{Name: name}, strings.NewReader("")) == nil {
			t.Errorf("the name %q is taken", name)
		}
	}
	cancel()
	if err := errors.Join(w.AddLayout(archive.Member{Name: "a"}, testkit.Random(1).Source()), w.Close()); !errors.Is(err, context.Canceled) {
		t.Errorf("after the context has ended: %v", err)
	}
}
