package join_test

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/join"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

var shrunk = &layout.Note{Tag: wire.ShrunkNote}

// listed returns so many records of a square, each with a list of 1000 positions.
func listed(records int) *layout.Element {
	e := square(1, make([]int64, records)...)
	e.Rep = &layout.Repetition{}
	for i := range int64(1000) {
		e.Rep.Offsets = append(e.Rep.Offsets, geom.Pt(i*i, i))
	}
	return e
}

func joinShards(mend layout.Stage, shards ...[]layout.Record) (pipe.Buffer, error) {
	return joinMending(join.Mending{Stage: mend}, join.Options{}, false, shards...)
}

func joinMending(mending join.Mending, options join.Options, addsCells bool, shards ...[]layout.Record) (out pipe.Buffer, err error) {
	var inputs []join.Input
	for i, records := range shards {
		header := &layout.Header{Unit: 1000, AddCells: addsCells, Shard: layout.Shard{Index: uint64(i + 1), Count: uint64(len(shards))}}
		inputs = append(inputs, join.Input{Name: fmt.Sprint(i), Source: append(pipe.Buffer{header}, records...).Source()})
	}
	_, err = join.RunMending(&out, inputs, mending, options)
	return out, err
}

// noting returns a stage that changes nothing, and notes the cells that it gets.
func noting(cells *[]string) layout.Stage {
	return func(dst layout.Sink, src layout.Source) error {
		return layout.Copy(layout.SinkFunc(func(record layout.Record) error {
			if c, ok := record.(*layout.Cell); ok {
				*cells = append(*cells, c.Name)
			}
			return dst.Write(record)
		}), src)
	}
}

func TestMendingGetsThePatternsAndTheCellsThatWereCut(t *testing.T) {
	var mended []string
	sealed := &layout.Note{Tag: wire.SealedNote}
	out, err := joinShards(noting(&mended),
		[]layout.Record{shrunk, pattern("P"), square(2, 0, 5), cell("whole"), sealed, place("P", 0), cell("cut"), listed(1)},
		[]layout.Record{shrunk, cell("cut"), place("whole", 7)},
	)
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(mended, []string{"P", "cut"}) {
		t.Errorf("it got %q", mended)
	}
	testkit.Same(t, library(cell("whole"), square(2, 0, 5), cell("cut"), listed(1), place("whole", 7)), out)
	for _, record := range out {
		if note, ok := record.(*layout.Note); ok {
			t.Errorf("note %d of a shard is left", note.Tag)
		}
	}
}

func TestMendingLeavesWhatIsLargeOrWasNotShrunk(t *testing.T) {
	for name, c := range map[string]struct {
		first, second []layout.Record
		want          []string
	}{
		"not shrunk": {[]layout.Record{cell("A"), listed(1)}, []layout.Record{cell("A"), listed(1)}, nil},
		"not cut":    {[]layout.Record{shrunk, cell("A"), listed(1)}, []layout.Record{shrunk, cell("B"), listed(1)}, nil},
		"too large": {
			[]layout.Record{shrunk, cell("large"), listed(3000), cell("small"), listed(1)},
			[]layout.Record{shrunk, cell("large"), listed(3000), cell("small"), listed(1)},
			[]string{"small"},
		},
	} {
		var mended []string
		if _, err := joinShards(noting(&mended), c.first, c.second); err != nil || !slices.Equal(mended, c.want) {
			t.Errorf("%s: it mended %q: %v", name, mended, err)
		}
	}
}

func TestMendingMakesNoMoreSeamsThanItRemoves(t *testing.T) {
	const small = 128 << 20
	for _, c := range []struct {
		shards     int
		memory     int64
		addsCells  bool
		wantMended bool
	}{{2, 0, false, true}, {2, small, false, false}, {2, small, true, true}, {4, small, false, true}} {
		shards := slices.Repeat([]records{{shrunk, cell("A"), listed(1200 / c.shards)}}, c.shards)
		var mended []string
		_, err := joinMending(join.Mending{Stage: noting(&mended)}, join.Options{Memory: c.memory}, c.addsCells, shards...)
		if err != nil || (mended != nil) != c.wantMended {
			t.Errorf("%+v: it mended %q: %v", c, mended, err)
		}
	}
}

func TestAnErrorInMendingEndsTheJoin(t *testing.T) {
	full := errors.New("disk full")
	half := []layout.Record{shrunk, cell("A"), listed(1000)}
	_, err := joinShards(func(layout.Sink, layout.Source) error { return full }, half, half)
	if !errors.Is(err, full) {
		t.Errorf("the error is %v", err)
	}
}

func TestMendingUnfoldsOnlySmallLatticesWithinItsBound(t *testing.T) {
	for _, c := range []struct {
		arrays, side int64
		wantFolded   bool
	}{{1, 63, false}, {1, 64, true}, {1, 1e6, true}, {1000, 63, true}} {
		array := square(1, make([]int64, c.arrays)...)
		array.Rep = &layout.Repetition{N: c.side, M: c.side, A: geom.Pt(2, 0), B: geom.Pt(0, 2)}
		half := []layout.Record{shrunk, cell("A"), array}
		var mended []string
		out, err := joinShards(noting(&mended), half, half)
		if err != nil || len(mended) != 1 {
			t.Fatalf("it mended %q: %v", mended, err)
		}
		var copies int64
		folded := false
		for _, record := range out {
			if e, ok := record.(*layout.Element); ok {
				copies += e.Count()
				folded = folded || e.Rep != nil
			}
		}
		if copies != 2*array.Count() || folded != c.wantFolded {
			t.Errorf("%+v: %d copies, folded: %v", c, copies, folded)
		}
	}
}
