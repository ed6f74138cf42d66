package layoutfile_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/samplechip"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
)

// array has one cell with a shape that is worth a cell of its own in GDSII.
func array(header layout.Header) pipe.Buffer {
	header.Unit = 1000
	return pipe.Buffer{&header, &layout.Cell{Name: "top"}, &layout.Element{
		Shape: layout.Shape{Kind: layout.Rect, Size: geom.Pt(10, 20)},
		At:    make([]geom.Point, 1),
		Rep:   &layout.Repetition{N: 30, M: 30, A: geom.Pt(50, 0), B: geom.Pt(0, 50)},
	}}
}

func encode(t testing.TB, records pipe.Buffer, o layoutfile.WriteOptions) []byte {
	t.Helper()
	var data bytes.Buffer
	w, err := layoutfile.NewWriter(t.Context(), &data, o)
	if err != nil {
		t.Fatal(err)
	}
	if err := errors.Join(layout.Copy(w, records.Source()), w.Close()); err != nil {
		t.Fatal(err)
	}
	return data.Bytes()
}

func readAll(ctx context.Context, from io.Reader, o layoutfile.ReadOptions) error {
	r, err := layoutfile.NewReader(ctx, from, o)
	if err != nil {
		return err
	}
	err = layout.Copy(&pipe.Buffer{}, r)
	return errors.Join(err, r.Close())
}

func TestEveryEndingComesBack(t *testing.T) {
	t.Parallel()
	in := array(layout.Header{})
	for _, format := range layoutfile.Formats() {
		for ending, compression := range map[string]string{"": "", ".GZ": "gzip", ".zst": "zstd", ".xz": "xz", ".br": "brotli", ".zip": "zip"} {
			path := filepath.Join(t.TempDir(), "x."+format+ending)
			dst, err := layoutfile.Create(t.Context(), path, layoutfile.WriteOptions{})
			if err != nil {
				t.Fatal(err)
			}
			if err := errors.Join(layout.Copy(dst, in.Source()), dst.Commit()); err != nil {
				t.Fatal(path, err)
			}
			src, err := layoutfile.Open(t.Context(), path, layoutfile.ReadOptions{})
			if err != nil {
				t.Fatal(err)
			}
			want := layoutfile.Identify(encode(t, in, layoutfile.WriteOptions{Format: format}))
			if src.Format() != want || src.Compression() != compression || src.Size() != dst.Size() {
				t.Errorf("%s: got %s in %q, of %d bytes", path, src.Format(), src.Compression(), src.Size())
			}
			testkit.SameCopies(t, testkit.Unfold(in, true), testkit.Unfold(testkit.Read(t, src), true))
			if err := src.Close(); err != nil {
				t.Error(err)
			}
		}
	}
}

func TestCellsAreAddedOnlyIfAsked(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		header         layout.Header
		option, wanted bool
	}{
		{layout.Header{}, false, false},
		{layout.Header{}, true, true},
		{layout.Header{KeepHierarchy: true}, true, true},
		{layout.Header{AddCells: true}, false, true},
		{layout.Header{AddCells: true, KeepHierarchy: true}, false, false},
	} {
		data := encode(t, array(c.header), layoutfile.WriteOptions{Format: "gds", AddCells: c.option})
		const bgnstr = "\x00\x1c\x05\x02"
		if cells := bytes.Count(data, []byte(bgnstr)); cells > 1 != c.wanted {
			t.Errorf("%+v: %d cells", c, cells)
		}
	}
}

func TestStringsAreLegalUnlessAskedOtherwise(t *testing.T) {
	t.Parallel()
	in := pipe.Buffer{&layout.Header{Unit: 1000}, &layout.Cell{Name: "a b"}}
	for raw, legal := range map[string]bool{"false": true, "true": false} {
		data := encode(t, in, layoutfile.WriteOptions{Settings: map[string]string{"raw-strings": raw}})
		format, violations, err := layoutfile.Check(t.Context(), bytes.NewReader(data), layoutfile.ReadOptions{}, nil)
		if format != "OASIS" || violations == 0 != legal || err != nil {
			t.Errorf("raw-strings=%s: %s, %d violations, %v", raw, format, violations, err)
		}
	}
}

func TestOneShardInALayoutFileGivesAWarning(t *testing.T) {
	t.Parallel()
	in := array(layout.Header{Shard: layout.Shard{Index: 1, Count: 2}})
	for format, want := range map[string]bool{"oas": true, "gds": true, "cif": true, "ptk": true, "stream": false, "txt": false} {
		var warnings layout.Warnings
		encode(t, in, layoutfile.WriteOptions{Format: format, Warnings: &warnings})
		got := false
		for _, warning := range warnings.List() {
			got = got || strings.Contains(warning.What, "one shard")
		}
		if got != want {
			t.Errorf("%s: %v", format, warnings.List())
		}
	}
}

func TestWrongOptionsAreErrors(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for name, o := range map[string]layoutfile.WriteOptions{
		"a.oas": {Effort: 4}, "b.oas": {Format: "png"}, "c.oas": {Compression: ".rar"}, "d.oas": {Memory: -1},
		"e.oas": {Limits: layout.Limits{Copies: -1}}, "f.oas": {Settings: map[string]string{"colour": "red"}},
		"g.oas": {Settings: map[string]string{"raw-strings": "maybe"}}, "h.svg": {}, "i.gds.bz2": {}, "j.GBR.gz": {},
	} {
		if _, err := layoutfile.Create(t.Context(), filepath.Join(dir, name), o); err == nil {
			t.Errorf("%s: %+v is taken", name, o)
		}
	}
	expectEmpty(t, dir)
	data := encode(t, array(layout.Header{}), layoutfile.WriteOptions{})
	for _, o := range []layoutfile.ReadOptions{
		{Memory: -1}, {Limits: layout.Limits{Depth: -1}}, {Settings: map[string]string{"colour": "red"}}, {Member: "x"},
	} {
		if err := readAll(t.Context(), bytes.NewReader(data), o); err == nil || errors.Is(err, layoutfile.ErrDamaged) {
			t.Errorf("%+v: %v", o, err)
		}
	}
}

func TestWrongRecordsAreErrors(t *testing.T) {
	t.Parallel()
	header := &layout.Header{Unit: 1000}
	cell := &layout.Cell{Name: "top"}
	for _, format := range layoutfile.Formats() {
		for name, records := range map[string]pipe.Buffer{
			"none": {}, "no header": {cell}, "nil": {header, nil}, "two headers": {header, cell, header},
		} {
			w, err := layoutfile.NewWriter(t.Context(), io.Discard, layoutfile.WriteOptions{Format: format})
			if err != nil {
				t.Fatal(err)
			}
			if errors.Join(layout.Copy(w, records.Source()), w.Close()) == nil {
				t.Errorf("%s takes %s", format, name)
			}
		}
	}
}

func kindOf(err error) (kinds string) {
	if errors.Is(err, layoutfile.ErrDamaged) {
		kinds += "damaged"
	}
	if _, ok := errors.AsType[layout.UnsupportedError](err); ok {
		kinds += "unsupported"
	}
	if _, ok := errors.AsType[*layout.LimitError](err); ok {
		kinds += "limit"
	}
	return kinds
}

func TestErrorsTellTheirKind(t *testing.T) {
	t.Parallel()
	errDisk := errors.New("the disk failed")
	for _, format := range layoutfile.Formats() {
		for _, compression := range []string{"", ".gz", ".xz", ".zst", ".zip"} {
			data := encode(t, samplechip.Chip(2), layoutfile.WriteOptions{Format: format, Compression: compression})
			half := data[:len(data)/2]
			cut := readAll(t.Context(), bytes.NewReader(half), layoutfile.ReadOptions{})
			deep := readAll(t.Context(), bytes.NewReader(data), layoutfile.ReadOptions{Limits: layout.Limits{StringBytes: 1}})
			failed := readAll(t.Context(), io.MultiReader(bytes.NewReader(half), iotest.ErrReader(errDisk)), layoutfile.ReadOptions{})
			if kindOf(cut) != "damaged" || kindOf(deep) != "limit" || kindOf(failed) != "" || !errors.Is(failed, errDisk) {
				t.Errorf("%s%s: got\n%s: %v\n%s: %v\n%s: %v", format, compression, kindOf(cut), cut, kindOf(deep), deep, kindOf(failed), failed)
			}
		}
	}
	if err := readAll(t.Context(), strings.NewReader("%PDF-1.7"), layoutfile.ReadOptions{}); kindOf(err) != "unsupported" {
		t.Errorf("a PDF: %v", err)
	}
	if _, err := layoutfile.Open(t.Context(), "no/such.gds", layoutfile.ReadOptions{}); kindOf(err) != "" || !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file: %v", err)
	}
}

func expectEmpty(t *testing.T, dir string) {
	t.Helper()
	if left, err := os.ReadDir(dir); err != nil || len(left) > 0 {
		t.Errorf("left %v, %v", left, err)
	}
}

func FuzzNewReader(f *testing.F) {
	for _, compression := range []string{"", ".gz", ".xz", ".zst", ".zip"} {
		f.Add(encode(f, array(layout.Header{}), layoutfile.WriteOptions{Compression: compression}))
	}
	f.Add([]byte("\xff\xfeD\x00S\x001\x00;\x00"))
	f.Add([]byte("BZh91AY&SY"))
	f.Fuzz(func(t *testing.T, data []byte) {
		options := layoutfile.ReadOptions{Memory: 16 << 20, Limits: layout.Limits{BlockBytes: 1 << 20, Vertices: 1000, Copies: 1000}}
		err := readAll(t.Context(), bytes.NewReader(data), options)
		if kind := kindOf(err); len(kind) > len("unsupported") {
			t.Errorf("of several kinds: %v", err)
		}
	})
}
