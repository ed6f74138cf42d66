package archive_test

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/oasispipe/oasispipe/pkg/archive"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
)

// Pack a layout, and read it again.
func Example() {
	ctx := context.Background()
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	src, err := layoutfile.NewReader(ctx, strings.NewReader("DS 1; 9 top; L L1D0; B 10 10 5 5; B 10 10 25 5; DF; C 1; E"), layoutfile.ReadOptions{})
	check(err)

	var packed bytes.Buffer
	w, err := archive.NewWriter(ctx, &packed, archive.WriterOptions{})
	check(err)
	defer w.Discard()
	check(w.AddLayout(archive.Member{Name: "boxes.cif", Format: "cif"}, src))
	check(w.Close())
	check(src.Close())

	r, err := archive.NewReader(ctx, bytes.NewReader(packed.Bytes()), int64(packed.Len()), archive.ReaderOptions{})
	check(err)
	records, err := r.Layout("boxes.cif")
	check(err)
	check(layout.Copy(layout.SinkFunc(func(record layout.Record) error {
		if e, ok := record.(*layout.Element); ok {
			fmt.Println(e.Count(), "copies of a", e.Kind)
		}
		return nil
	}), records))
	check(r.Close())
	// Output: 2 copies of a rectangle
}
