package oasis_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"reflect"
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/oasis/decode"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/oasis"
)

// A file whose CRC holds is read by its tables. Whatever else is wrong with it,
// that must give what two passes give, or an error.
func TestReadingByTheTablesGivesNoOtherLayout(t *testing.T) {
	props := []layout.Property{layout.GDSProperty(1, "value")}
	in := pipe.Buffer{
		&layout.Header{Unit: 1000, Props: props}, &layout.LayerName{Name: "m 1"}, &layout.Name{Table: layout.TextStrings, Text: "t", Props: props},
		&layout.Cell{Name: "a b", Props: []layout.Property{props[0], {Name: layout.ContextProperty}}},
		&layout.Element{Shape: layout.Shape{Kind: layout.Text, Text: "µ", Props: props}, At: []geom.Point{{}, {X: 5}}},
		&layout.Cell{Name: "top"},
		&layout.Element{Shape: layout.Shape{Kind: layout.Placement, Cell: "a b"}, At: []geom.Point{{Y: 7}}},
	}
	var file bytes.Buffer
	w := oasis.NewWriter(&file, oasis.WriterOptions{NoCBlocks: true, LegalStrings: true})
	if err := errors.Join(layout.Copy(w, in.Source()), w.Close()); err != nil {
		t.Fatal(err)
	}
	read := func(data []byte, trace func(decode.Span)) (records pipe.Buffer, err error) {
		err = layout.Copy(&records, decode.NewReader(bytes.NewReader(data), int64(len(data)), decode.Options{Trace: trace}))
		return records, err
	}
	random := testkit.Rand(1)
	sound := 0
	for range 3000 {
		data := slices.Clone(file.Bytes()[:file.Len()-4])
		data[random.IntN(len(data)-235)] = byte(random.IntN(1 << random.IntN(9)))
		data = binary.LittleEndian.AppendUint32(data, crc32.ChecksumIEEE(data))
		once, err := read(data, nil)
		if err != nil {
			continue
		}
		sound++
		if twice, err := read(data, func(decode.Span) {}); err != nil || !reflect.DeepEqual(once, twice) {
			t.Fatalf("%v: %q", err, data[:len(data)-235])
		}
	}
	if sound < 500 {
		t.Errorf("only %d files were read", sound)
	}
}
