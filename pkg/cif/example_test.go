package cif_test

import (
	"log"
	"os"
	"strings"

	"github.com/oasispipe/oasispipe/pkg/cif"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Hand-written CIF is read, and written again in database units.
func Example() {
	text := strings.NewReader("DS 1; 9 pad; Layer CMF; Box Length 40 Width 20 Center 0,0; 94 out 0 0; DF; C 1; E")
	w := cif.NewWriter(os.Stdout, cif.WriterOptions{})
	if err := layout.Copy(w, cif.NewReader(text, text.Size(), cif.ReaderOptions{})); err != nil {
		w.Discard()
		log.Fatal(err)
	}
	if err := w.Close(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// (oasispipe unit 1000);
	// DS 1 1 10;
	// 9 pad;
	// L CMF;
	// L CMF;
	// B 400 200 0 0;
	// 94 out 0 0;
	// DF;
	// C 1;
	// E
}
