package shrink

import (
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/samplechip"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/fracture"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
	"github.com/oasispipe/oasispipe/pkg/pattern"
	"github.com/oasispipe/oasispipe/pkg/repetition"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// saved returns the path of a file with the records, in a new folder.
func saved(t *testing.T, name string, records pipe.Buffer) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	out, err := layoutfile.Create(t.Context(), path, layoutfile.WriteOptions{})
	must(t, err)
	must(t, layout.Copy(out, records.Source()))
	must(t, out.Commit())
	return path
}

func loaded(t *testing.T, path string) pipe.Buffer {
	t.Helper()
	in, err := layoutfile.Open(t.Context(), path, layoutfile.ReadOptions{})
	must(t, err)
	defer func() { must(t, in.Close()) }()
	return testkit.Read(t, in)
}

func cellNames(records pipe.Buffer) (names []string) {
	for _, record := range records {
		if cell, ok := record.(*layout.Cell); ok {
			names = append(names, cell.Name)
		}
	}
	slices.Sort(names)
	return names
}

func entries(t *testing.T, folder string) int {
	t.Helper()
	list, err := os.ReadDir(folder)
	must(t, err)
	return len(list)
}

func TestZeroOptionsVerifyAndAddNoCells(t *testing.T) {
	src := saved(t, "chip.gds.gz", samplechip.Chip(8))
	in := loaded(t, src)
	for _, name := range []string{"small.oas", "small.gds", "small.oas.br", "small.cif"} {
		dst := filepath.Join(t.TempDir(), name)
		report, err := File(t.Context(), dst, src, Options{})
		must(t, err)
		info, err := os.Stat(dst)
		must(t, err)
		if report.Verified != SameShapes || report.OutputBytes != info.Size() || report.InputBytes == 0 {
			t.Errorf("%s: %+v", name, report)
		}
		if got := cellNames(loaded(t, dst)); !slices.Equal(got, cellNames(in)) {
			t.Errorf("%s has the cells %q", name, got)
		}
	}
	_, err := File(t.Context(), src, src, Options{AddCells: true})
	must(t, err)
	if got := cellNames(loaded(t, src)); len(got) <= len(cellNames(in)) {
		t.Errorf("with AddCells, the cells are %q", got)
	}
}

func TestRandomLayoutsStayTheSame(t *testing.T) {
	for seed := range 20 {
		in := testkit.Random(seed)
		var out bytes.Buffer
		_, err := Run(t.Context(), &out, in.Source(), Options{AddCells: seed%2 == 1, Effort: layout.Effort(seed % 4)})
		must(t, err)
		result, err := layoutfile.NewReader(t.Context(), &out, layoutfile.ReadOptions{})
		must(t, err)
		testkit.Same(t, in, testkit.Read(t, result))
		must(t, result.Close())
	}
}

// moveOneShape is a stage that has gone wrong.
func moveOneShape(dst layout.Sink, src layout.Source) error {
	done := false
	return layout.Copy(layout.SinkFunc(func(record layout.Record) error {
		e, ok := record.(*layout.Element)
		if !ok || done || !e.Kind.HasArea() {
			return dst.Write(record)
		}
		done = true
		moved := *e
		moved.At = slices.Clone(e.At)
		moved.At[0] = moved.At[0].Add(geom.Pt(0, 1_000_003))
		return dst.Write(&moved)
	}), src)
}

// This fails if verification is skipped, and if its error is ignored.
func TestAWrongResultIsNeverWritten(t *testing.T) {
	src := saved(t, "chip.gds", samplechip.Chip(3))
	for name, options := range map[string]Options{
		"default.oas": {},
		"fast.oas":    {Effort: layout.Fast},
		"cells.oas":   {AddCells: true},
		"other.gds":   {},
		"mask.oas":    {Fracture: &fracture.Options{}},
	} {
		folder := t.TempDir()
		dst := filepath.Join(folder, name)
		must(t, os.WriteFile(dst, []byte("old"), 0o600))
		options.fault = moveOneShape
		var mismatch *MismatchError
		if _, err := File(t.Context(), dst, src, options); !errors.As(err, &mismatch) || mismatch.First.Cell == "" {
			t.Errorf("%s: got %v", name, err)
		}
		if old, _ := os.ReadFile(dst); string(old) != "old" || entries(t, folder) != 1 {
			t.Errorf("%s: the old file is not alone and untouched", name)
		}
		options.NoVerify = true
		if report, err := File(t.Context(), dst, src, options); err != nil || report.Verified != NotVerified {
			t.Errorf("%s, without verification: %v, %v", name, report.Verified, err)
		}
	}
	var out bytes.Buffer
	if _, err := Run(t.Context(), &out, samplechip.Chip(3).Source(), Options{fault: moveOneShape}); err == nil || out.Len() > 0 {
		t.Errorf("Run wrote %d bytes, with the error %v", out.Len(), err)
	}
}

func TestWrongOptionsAreErrors(t *testing.T) {
	in := samplechip.Chip(2)
	for name, options := range map[string]Options{
		"effort":     {Effort: 4},
		"memory":     {Memory: -1},
		"limit":      {Limits: layout.Limits{Depth: -1}},
		"format":     {Write: layoutfile.WriteOptions{Format: "png"}},
		"lz78":       {Pattern: pattern.Options{Method: pattern.LZ78}},
		"mining":     {Pattern: pattern.Options{Method: 9}},
		"arranging":  {Repetition: repetition.Options{Method: 9}},
		"cover":      {Repetition: repetition.Options{Cover: 9}},
		"types":      {Repetition: repetition.Options{Types: 1 << 12}},
		"threshold":  {Repetition: repetition.Options{Threshold: -1}},
		"symbol":     {Fracture: &fracture.Options{Bits: 7}},
		"min-repeat": {AddCells: true, Pattern: pattern.Options{Method: pattern.LZ78, MinRepeat: -1}},
	} {
		if _, err := Run(t.Context(), io.Discard, in.Source(), options); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
	if _, err := Run(t.Context(), io.Discard, nil, Options{}); err == nil {
		t.Error("no error without a source")
	}
}

func TestErrorsTellTheirKind(t *testing.T) {
	whole, err := os.ReadFile(saved(t, "chip.gds", samplechip.Chip(2)))
	must(t, err)
	folder := t.TempDir()
	shrunk := func(content []byte, options Options) error {
		src := filepath.Join(folder, "in")
		must(t, os.WriteFile(src, content, 0o600))
		_, err := File(t.Context(), filepath.Join(folder, "out.oas"), src, options)
		return err
	}
	var unsupported layout.UnsupportedError
	var limit *layout.LimitError
	if err := shrunk(whole[:len(whole)/2], Options{}); !errors.Is(err, layoutfile.ErrDamaged) {
		t.Errorf("half a file: %v", err)
	}
	if err := shrunk([]byte("\x89PNG\r\n\x1a\n"), Options{}); !errors.As(err, &unsupported) {
		t.Errorf("a picture: %v", err)
	}
	if err := shrunk(whole, Options{Limits: layout.Limits{StringBytes: 1}}); !errors.As(err, &limit) {
		t.Errorf("past a limit: %v", err)
	}
	if _, err := File(t.Context(), filepath.Join(folder, "out.oas"), filepath.Join(folder, "none"), Options{}); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("no file: %v", err)
	}
	if n := entries(t, folder); n != 1 {
		t.Errorf("%d files are left", n)
	}
}

func TestASmallerOriginalIsCopied(t *testing.T) {
	src := saved(t, "chip.oas", samplechip.Chip(8))
	_, err := File(t.Context(), src, src, Options{AddCells: true})
	must(t, err)
	dst := filepath.Join(t.TempDir(), "again.oas")
	report, err := File(t.Context(), dst, src, Options{Effort: layout.Fast})
	if err != nil || !report.Copied || report.Verified != NotVerified || report.InputBytes != report.OutputBytes {
		t.Errorf("%+v, %v", report, err)
	}
	report, err = File(t.Context(), dst, src, Options{Effort: layout.Fast, Write: layoutfile.WriteOptions{NoCBlocks: true}})
	if err != nil || report.Copied {
		t.Errorf("without CBLOCKs: %+v, %v", report, err)
	}
}

func TestAnEndedContextLeavesNothing(t *testing.T) {
	src := saved(t, "chip.gds", samplechip.Chip(30))
	temporary := t.TempDir()
	t.Setenv("TMPDIR", temporary)
	for _, step := range []string{"", "shrinking", "verifying"} {
		for _, addCells := range []bool{false, true} {
			before := runtime.NumGoroutine()
			ctx, cancel := context.WithCancel(t.Context())
			// The budget is so small that the spools go to disk.
			options := Options{AddCells: addCells, Memory: 8 << 20, Status: func(now string) {
				if now == step {
					cancel()
				}
			}}
			if step == "" {
				cancel()
			}
			_, err := File(ctx, filepath.Join(temporary, "out.oas"), src, options)
			cancel()
			if !errors.Is(err, context.Canceled) || entries(t, temporary) != 0 {
				t.Errorf("at %q: %v, and %d files are left", step, err, entries(t, temporary))
			}
			// A goroutine that has said it is done may still have to end.
			for range 200 {
				if runtime.NumGoroutine() <= before {
					break
				}
				time.Sleep(5 * time.Millisecond)
			}
			if left := runtime.NumGoroutine() - before; left > 0 {
				t.Errorf("at %q: %d goroutines are left", step, left)
			}
		}
	}
}
