package archive_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"math"
	"os"
	"runtime/metrics"
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/internal/testkit/gdsbytes"
	"github.com/oasispipe/oasispipe/pkg/archive"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/block"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/coder"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/content"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/spelling"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	// fuzzAllowance is about four times what the largest seed takes.
	fuzzAllowance = 1 << 14
	// mostAllocated bounds all that one run may allocate, garbage included.
	mostAllocated = coder.StateBytes + fuzzAllowance<<10
	// noiseBytes follow each input. Noise decodes to what the model has come to
	// expect, so that a damaged block runs on to its last step.
	noiseBytes = 1 << 11
)

func allocated() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

// fuzzBlock hands damaged blocks straight to the decoder. Its seeds are blocks
// of one of the parts, whole and cut at several places.
func fuzzBlock(f *testing.F, bases block.Bases, parts ...*block.Part) {
	var header block.Header
	for _, part := range parts {
		encoded, err := block.Prepare(f.Context(), []*block.Part{part}, layout.Smallest, math.MaxInt64).Encode(nil, bases)
		must(f, err)
		if encoded.Allowance > fuzzAllowance/2 {
			f.Fatalf("a seed takes an allowance of %d", encoded.Allowance)
		}
		header = encoded.Header
		const cuts = 24
		for i := range cuts + 1 {
			f.Add(encoded.Data[:len(encoded.Data)*i/cuts], i)
		}
	}
	header.Allowance = fuzzAllowance
	f.Fuzz(func(t *testing.T, data []byte, seed int) {
		data = slices.Clip(data)
		noise := testkit.Rand(seed)
		for range noiseBytes / 8 {
			data = binary.LittleEndian.AppendUint64(data, noise.Uint64())
		}
		before := allocated()
		state := coder.NewState()
		defer state.Release()
		if err := block.Decode(t.Context(), data, header, state, bases, inspect); errors.Is(err, coder.ErrModelFault) {
			t.Error(err)
		}
		if size := allocated() - before; size > mostAllocated {
			t.Errorf("decoding allocates %d bytes", size)
		}
	})
}

// inspect does with a part what a Reader does.
func inspect(part *block.Part) error {
	if part.Kind.HoldsBytes() {
		return nil
	}
	elements, err := content.Unmarshal(part.Data, layout.Limits{})
	for _, e := range elements {
		err = errors.Join(err, e.Validate())
	}
	return err
}

func noBases(int) ([]byte, bool, error) { return nil, false, errors.New("there is no base") }

func elementsPart(elements content.Elements, library content.Library) *block.Part {
	return &block.Part{Kind: block.Elements, Name: "top", Data: content.Marshal(elements), Library: library}
}

func FuzzGeneralModel(f *testing.F) {
	var parts []*block.Part
	records := everyKind()[3:]
	for pair := range slices.Chunk(records, 8) {
		var b content.Builder
		for _, record := range pair {
			e := record.(*layout.Element)
			b.Add(&e.Shape, e.Rep, e.At[:min(len(e.At), 6)]...)
		}
		parts = append(parts, elementsPart(b.Elements(), nil))
	}
	fuzzBlock(f, noBases, parts...)
}

func FuzzRoutedModel(f *testing.F) {
	var parts []*block.Part
	for _, s := range []style{asStrips, asPaths} {
		l := newLogic(uint64(s), s, 3)
		l.addTaps()
		l.disturb(4)
		parts = append(parts, elementsPart(l.top.Elements(), l.library))
	}
	fuzzBlock(f, noBases, parts...)
}

func FuzzGroups(f *testing.F) {
	fuzzBlock(f, noBases, elementsPart(scatteredGroups(1, 3, 30), nil))
}

func FuzzSpelling(f *testing.F) {
	var cell string
	for i := range int32(30) {
		x, y := i*7%11*20, i*3%5*30
		cell += gdsbytes.Boundary(x, y, x, y+5, x+5, y+5, x+5, y, x, y)
	}
	cell += gdsbytes.Boundary(9, 9, 0, 0, 9, 0, 9, 9) + gdsbytes.Array("leaf", 2, 3, 0, 0, 20, 0, 0, 60) + gdsbytes.Boundary(1, 2)
	records := []byte(cell)
	elements := content.Marshal(spelling.Content(records))
	const elementsBase, bytesBase = 0, 1
	bases := func(number int) ([]byte, bool, error) {
		if number == bytesBase {
			return records, true, nil
		}
		return elements, false, nil
	}
	fuzzBlock(f, bases,
		&block.Part{Kind: block.Spelling, Base: elementsBase, Data: records},
		&block.Part{Kind: block.Patch, Base: bytesBase, Data: slices.Concat(records[:900], []byte("new"), records[1000:])})
}

// reseal makes the checksums of an archive right again, as far as its catalog can be followed.
func reseal(data []byte) []byte {
	data = slices.Clone(data)
	at := len(archive.Magic) + 1
	number := func() int {
		v, n := binary.Uvarint(data[min(at, len(data)):])
		at += max(n, 1)
		return int(min(v, math.MaxInt16))
	}
	seal := func(place, from, to int) {
		if place+crc32.Size <= len(data) && to <= len(data) {
			binary.LittleEndian.PutUint32(data[place:], crc32.Checksum(data[from:to], crc32.MakeTable(crc32.Castagnoli)))
		}
	}
	length := number()
	end := at + length
	offset := end + crc32.Size
	for range number() {
		for range 5 {
			number()
		}
		size := number()
		seal(at, offset, offset+size)
		at += crc32.Size
		offset += size
	}
	seal(end, 0, end)
	return data
}

// FuzzReader gets past the checksums, so that the models meet the damage.
func FuzzReader(f *testing.F) {
	random := testkit.Rand(1)
	for _, s := range samples() {
		data, err := os.ReadFile(s.path())
		must(f, err)
		for range 30 {
			changed := slices.Clone(data)
			changed[random.IntN(len(data))] ^= 1 << random.IntN(8)
			f.Add(changed)
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		data = reseal(data)
		options := archive.ReaderOptions{Memory: 32 << 20, Limits: layout.Limits{Copies: 1 << 20}}
		r, err := archive.NewReader(t.Context(), bytes.NewReader(data), int64(len(data)), options)
		if err != nil {
			return
		}
		for _, m := range r.Members() {
			if err := readAll(r, m); errors.Is(err, coder.ErrModelFault) {
				t.Error(err)
			}
		}
		must(t, r.Close())
	})
}
