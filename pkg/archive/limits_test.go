package archive_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/archive"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/block"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/content"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func liveBytes() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

// A watchedFile notes the most memory that is in use when it is read.
type watchedFile struct {
	io.ReaderAt
	most atomic.Int64
}

func (f *watchedFile) ReadAt(p []byte, offset int64) (int, error) {
	f.most.Store(max(f.most.Load(), liveBytes()))
	return f.ReaderAt.ReadAt(p, offset)
}

func TestAChainOfExactRevisionsHoldsFewStates(t *testing.T) {
	const revisions = 12
	var last []byte
	data := write(t, archive.WriterOptions{}, func(w *archive.Writer) {
		for shift := range int32(revisions) {
			last = spelt(shift)
			must(t, w.AddBytes(archive.Member{Name: "chip.gds"}, bytes.NewReader(last)))
		}
	})
	file := &watchedFile{ReaderAt: bytes.NewReader(data)}
	before := liveBytes()
	r, err := archive.NewReader(t.Context(), file, int64(len(data)), archive.ReaderOptions{})
	must(t, err)
	if !bytes.Equal(unpackBytes(t, r, ""), last) {
		t.Error("other bytes came back")
	}
	must(t, r.Close())
	if states := (file.most.Load() - before) / coder.StateBytes; states > 4 {
		t.Errorf("%d revisions take the memory of %d states", revisions, states)
	}
}

func TestAListThatManyShapesShareStaysFolded(t *testing.T) {
	const shapes, offsets = 1100, 8000
	list := &layout.Repetition{Offsets: append([]geom.Point{{}}, scattered(1, offsets-1)...)}
	var elements content.Elements
	for i := range int64(shapes) {
		elements = append(elements, &layout.Element{Shape: layout.Shape{Kind: layout.Rect, Size: geom.Pt(1+i, 1)}, At: []geom.Point{{}}, Rep: list})
	}
	back := unpack(t, open(t, pack(t, archive.WriterOptions{Effort: layout.Fast}, oneCell(elements))), "")[2:]
	if len(back) != shapes {
		t.Fatalf("%d elements came back", len(back))
	}
	for _, record := range back {
		if e := record.(*layout.Element); e.Rep == nil || !slices.Equal(e.Rep.Offsets, list.Offsets) {
			t.Fatalf("the rectangle of size %v has lost its list", e.Size)
		}
	}
}

func TestAnExactCellThatIsCutInHalvesComesBack(t *testing.T) {
	var elements content.Elements
	for i := range int64(6000) {
		elements = append(elements, &layout.Element{Shape: layout.Shape{Kind: layout.Rect, Size: geom.Pt(1+i, 1)}, At: []geom.Point{{Y: i}}})
	}
	file := asGDSII(t, oneCell(elements))
	data := packBytes(t, archive.WriterOptions{Memory: 32 << 20, Effort: layout.Fast}, file)
	if !bytes.Equal(unpackBytes(t, open(t, data), ""), file) {
		t.Error("other bytes came back")
	}
}

// A countdown is a context that ends after it has been asked so many times.
type countdown struct {
	context.Context
	left atomic.Int64
}

func (c *countdown) Err() error {
	if c.left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

func TestOneLongRunStopsWithTheContext(t *testing.T) {
	var b content.Builder
	b.Add(&layout.Shape{Kind: layout.Rect, Size: geom.Pt(1, 1)}, nil, scattered(1, 20_000)...)
	part := elementsPart(b.Elements(), nil)
	ctx := &countdown{Context: t.Context()}
	ctx.left.Store(20)
	_, err := block.Prepare(ctx, []*block.Part{part}, layout.Fast, 0).Encode(nil, noBases)
	if !errors.Is(err, context.Canceled) {
		t.Errorf("the context was asked %d times, and the error is %v", 20-ctx.left.Load(), err)
	}
}

func TestMembersAreFoundByName(t *testing.T) {
	withNames := func(names ...string) *archive.Reader {
		return open(t, write(t, archive.WriterOptions{}, func(w *archive.Writer) {
			for i, name := range names {
				must(t, w.AddLayout(archive.Member{Name: name, Size: int64(i)}, testkit.Random(0).Source()))
			}
		}))
	}
	const none = -1
	for r, places := range map[*archive.Reader]map[string]int64{
		withNames():                                     {"": none},
		withNames("a.gds.gz", "a.gds.gz"):               {"": 1, "a~1.gds.gz": 0, "a.gds.gz": 1, "a": none},
		withNames("a.gds", "a~1.gds", "a.gds", "a.gds"): {"": none, "a~2.gds": 0, "a~1.gds": 1, "a~3.gds": 2, "a.gds": 3},
	} {
		for name, want := range places {
			if m, err := r.Find(name); (err != nil) != (want == none) || err == nil && m.Size != want {
				t.Errorf("%q in %v gives member %d, %v", name, r.Members(), m.Size, err)
			}
		}
	}
}
