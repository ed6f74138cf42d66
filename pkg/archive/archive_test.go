package archive_test

import (
	"bytes"
	"io"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/archive"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/block"
	"github.com/oasispipe/oasispipe/pkg/gdsii"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// write returns the archive that add fills. No model may fail on the way, though
// that would cost only bytes.
func write(t testing.TB, options archive.WriterOptions, add func(*archive.Writer)) []byte {
	t.Helper()
	block.Fallback = func(err error) { t.Errorf("a model failed: %v", err) }
	defer func() { block.Fallback = func(error) {} }()
	var out bytes.Buffer
	w, err := archive.NewWriter(t.Context(), &out, options)
	must(t, err)
	defer w.Discard()
	add(w)
	must(t, w.Close())
	return out.Bytes()
}

func pack(t testing.TB, options archive.WriterOptions, records pipe.Buffer) []byte {
	t.Helper()
	return write(t, options, func(w *archive.Writer) {
		must(t, w.AddLayout(archive.Member{Name: "chip.oas", Format: "oas"}, records.Source()))
	})
}

func packBytes(t testing.TB, options archive.WriterOptions, data []byte) []byte {
	t.Helper()
	return write(t, options, func(w *archive.Writer) {
		must(t, w.AddBytes(archive.Member{Name: "chip.gds"}, bytes.NewReader(data)))
	})
}

func open(t testing.TB, data []byte) *archive.Reader {
	t.Helper()
	r, err := archive.NewReader(t.Context(), bytes.NewReader(data), int64(len(data)), archive.ReaderOptions{})
	must(t, err)
	t.Cleanup(func() { must(t, r.Close()) })
	return r
}

func unpack(t testing.TB, r *archive.Reader, name string) pipe.Buffer {
	t.Helper()
	src, err := r.Layout(name)
	must(t, err)
	return testkit.Read(t, src)
}

func unpackBytes(t testing.TB, r *archive.Reader, name string) []byte {
	t.Helper()
	src, err := r.Bytes(name)
	must(t, err)
	data, err := io.ReadAll(src)
	must(t, err)
	return data
}

func asGDSII(t testing.TB, records pipe.Buffer) []byte {
	t.Helper()
	var out bytes.Buffer
	w := gdsii.NewWriter(&out, gdsii.WriterOptions{})
	must(t, layout.Copy(w, records.Source()))
	must(t, w.Close())
	return out.Bytes()
}

func TestRandomLayoutsComeBack(t *testing.T) {
	for seed := range 12 {
		records := testkit.Random(seed)
		options := archive.WriterOptions{Effort: layout.Effort(seed % 4)}
		testkit.Same(t, records, unpack(t, open(t, pack(t, options, records)), ""))
		file := asGDSII(t, records)
		if !bytes.Equal(file, unpackBytes(t, open(t, packBytes(t, options, file)), "")) {
			t.Fatalf("seed %d: other bytes came back", seed)
		}
	}
}
