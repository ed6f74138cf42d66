package token_test

import (
	"log"
	"os"
	"strings"

	"github.com/oasispipe/oasispipe/pkg/token"
)

// Three boxes in a row take fewer tokens each time.
func ExampleConvert() {
	list := strings.NewReader(`
		P 698640 394920 698640 395160 698880 395160 698880 394920;
		P 699360 394920 699360 395160 699600 395160 699600 394920;
		P 700080 394920 700080 395160 700320 395160 700320 394920;`)
	if err := token.Convert(os.Stdout, list, token.Options{To: token.Text}); err != nil {
		log.Fatal(err)
	}
	// Output:
	// P698640 394920&[240[240|
	// P{720?
	// P+
}
