package layoutfile_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strings"

	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
)

// convert writes a layout file in the format that the new name ends in.
func convert(ctx context.Context, to, from string) error {
	src, err := layoutfile.Open(ctx, from, layoutfile.ReadOptions{})
	if err != nil {
		return err
	}
	defer func() { _ = src.Close() }()
	fmt.Printf("%s, compression %q\n", src.Format(), src.Compression())

	dst, err := layoutfile.Create(ctx, to, layoutfile.WriteOptions{})
	if err != nil {
		return err
	}
	defer dst.Discard()
	if err := layout.Copy(dst, src); err != nil {
		return err
	}
	return dst.Commit()
}

func Example() {
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()
	cif := filepath.Join(dir, "pad.cif")
	gds := filepath.Join(dir, "pad.gds.gz")
	oas := filepath.Join(dir, "pad.oas")

	ctx := context.Background()
	err = errors.Join(
		os.WriteFile(cif, []byte("DS 1; 9 pad; L L8D0; B 100 100 0 0; DF; E"), 0o666),
		convert(ctx, gds, cif),
		convert(ctx, oas, gds),
	)
	fmt.Println(err)
	// Output:
	// CIF, compression ""
	// GDSII, compression "gzip"
	// <nil>
}

func ExampleErrDamaged() {
	for _, content := range []string{"\x00\x06\x00\x02\x02", "<html>"} {
		_, err := layoutfile.NewReader(context.Background(), strings.NewReader(content), layoutfile.ReadOptions{})
		_, unsupported := errors.AsType[layout.UnsupportedError](err)
		fmt.Println("damaged:", errors.Is(err, layoutfile.ErrDamaged), "unsupported:", unsupported)
	}
	// Output:
	// damaged: true unsupported: false
	// damaged: false unsupported: true
}
