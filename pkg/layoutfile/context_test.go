package layoutfile_test

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"sync/atomic"
	"testing"
	"time"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/samplechip"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
)

// A countdown is a context that ends once it has been asked so many times. Work
// that comes to its end in spite of one has not asked that often.
type countdown struct {
	context.Context
	cancel context.CancelFunc
	left   atomic.Int64
}

func newCountdown(t *testing.T, questions int64) *countdown {
	c := &countdown{}
	c.Context, c.cancel = context.WithCancel(t.Context())
	c.left.Store(questions)
	return c
}

func (c *countdown) Err() error {
	if c.left.Add(-1) < 0 {
		c.cancel()
	}
	return c.Context.Err()
}

func TestLongWorkOnFewBytesAndRecordsStops(t *testing.T) {
	t.Parallel()
	const questions = 200
	row := &layout.Element{Shape: layout.Shape{Kind: layout.Rect, Size: geom.Pt(1, 1)}}
	for x := range int64(10 * questions) {
		row.At = append(row.At, geom.Pt(2*x, 0))
	}
	in := pipe.Buffer{&layout.Header{Unit: 1000}, &layout.Cell{Name: "top"}, row}
	const pillars = "0\nSECTION\n2\nBLOCKS\n0\nBLOCK\n2\nB\n0\nCIRCLE\n10\n0\n20\n0\n40\n0.01\n0\nENDBLK\n0\nENDSEC\n" +
		"0\nSECTION\n2\nENTITIES\n0\nINSERT\n2\nB\n70\n40\n71\n40\n44\n1\n45\n1\n0\nENDSEC\n0\nEOF\n"
	options := layoutfile.ReadOptions{Settings: map[string]string{"dxf-nested": "hole"}}
	for name, data := range map[string][]byte{
		"tokens": encode(t, in, layoutfile.WriteOptions{Format: "ptk"}),
		"DXF":    []byte(pillars),
	} {
		if err := readAll(newCountdown(t, questions), bytes.NewReader(data), options); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: %v", name, err)
		}
	}
	magnified := &layout.Element{
		Shape: layout.Shape{Kind: layout.Placement, Cell: "top", Transform: geom.NewTransform(false, 0, 2)},
		At:    make([]geom.Point, 1),
		Rep:   &layout.Repetition{N: 50, M: 1, A: geom.Pt(0, 10)},
	}
	for format, records := range map[string]pipe.Buffer{"ptk": in, "cif": append(in, &layout.Cell{Name: "lens"}, magnified)} {
		var written bytes.Buffer
		w, err := layoutfile.NewWriter(newCountdown(t, questions), &written, layoutfile.WriteOptions{Format: format})
		if err != nil {
			t.Fatal(err)
		}
		if err := errors.Join(layout.Copy(w, records.Source()), w.Close()); !errors.Is(err, context.Canceled) || written.Len() > 0 {
			t.Errorf("writing %s: %d bytes, %v", format, written.Len(), err)
		}
	}
}

// resources counts goroutines, and open files where the system lists them.
func resources() [2]int {
	files, _ := os.ReadDir("/proc/self/fd")
	return [2]int{runtime.NumGoroutine(), len(files)}
}

// It is not parallel, since it counts what the whole process holds.
func TestAnEndedContextStopsAllAndLeavesNothing(t *testing.T) {
	chip := samplechip.Chip(12)
	inputs, outputs := t.TempDir(), t.TempDir()
	before := resources()
	for _, format := range layoutfile.Formats() {
		name := "x." + format + ".zst"
		data := encode(t, chip, layoutfile.WriteOptions{Format: format, Compression: ".zst", Effort: 1})
		if err := os.WriteFile(filepath.Join(inputs, name), data, 0o666); err != nil {
			t.Fatal(err)
		}
		ctx, cancel := context.WithCancel(t.Context())
		// With so little memory, compressed input and stored output spill.
		src, err := layoutfile.Open(ctx, filepath.Join(inputs, name), layoutfile.ReadOptions{Memory: 64 << 20})
		if err != nil {
			t.Fatal(err)
		}
		dst, err := layoutfile.Create(ctx, filepath.Join(outputs, name), layoutfile.WriteOptions{Memory: 1 << 20})
		if err != nil {
			t.Fatal(err)
		}
		if err := layout.Copy(dst, chip.Source()); err != nil {
			t.Fatal(err)
		}
		cancel()
		read := layout.Copy(&pipe.Buffer{}, src)
		committed := dst.Commit()
		if !errors.Is(read, context.Canceled) || kindOf(read) != "" || !errors.Is(committed, context.Canceled) {
			t.Errorf("%s: got %v and %v", format, read, committed)
		}
		if err := src.Close(); err != nil {
			t.Error(err)
		}
	}
	expectEmpty(t, outputs)
	expectResources(t, before)
}

func expectResources(t *testing.T, before [2]int) {
	t.Helper()
	// A goroutine that has been waited for may take a moment to be gone.
	for tries := 0; resources() != before; tries++ {
		if tries == 200 {
			t.Fatalf("goroutines and files: %v, were %v", resources(), before)
		}
		time.Sleep(10 * time.Millisecond)
	}
}

// Nor is this one parallel.
func TestAContextMayEndAtAnyMoment(t *testing.T) {
	chip := samplechip.Chip(2)
	inputs, outputs := t.TempDir(), t.TempDir()
	before := resources()
	for _, format := range layoutfile.Formats() {
		name := "x." + format + ".gz"
		data := encode(t, chip, layoutfile.WriteOptions{Format: format, Compression: ".gz", Effort: 1})
		if err := os.WriteFile(filepath.Join(inputs, name), data, 0o666); err != nil {
			t.Fatal(err)
		}
		for questions := int64(0); ; questions = 4*questions + 1 {
			err := copyFile(newCountdown(t, questions), filepath.Join(outputs, name), filepath.Join(inputs, name))
			if err == nil {
				break
			}
			if !errors.Is(err, context.Canceled) || kindOf(err) != "" {
				t.Fatalf("%s, after %d questions: %v", format, questions, err)
			}
			expectEmpty(t, outputs)
			expectResources(t, before)
		}
		if err := os.Remove(filepath.Join(outputs, name)); err != nil {
			t.Error(err)
		}
	}
}

func copyFile(ctx context.Context, to, from string) (err error) {
	src, err := layoutfile.Open(ctx, from, layoutfile.ReadOptions{})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, src.Close()) }()
	dst, err := layoutfile.Create(ctx, to, layoutfile.WriteOptions{Effort: 1})
	if err != nil {
		return err
	}
	defer dst.Discard()
	if err := layout.Copy(dst, src); err != nil {
		return err
	}
	return dst.Commit()
}
