package rowfile

import (
	"strings"
	"testing"
)

// FuzzRead holds that a file which is read comes back as it was, but for the case of its masks.
func FuzzRead(f *testing.F) {
	f.Add("ROW r 0 0\r\nPOLYGON p # one\n MASK a\n LAYER m\n RECT 0 0 1.5 2\n END\nEND p\nEND\n")
	f.Fuzz(func(t *testing.T, text string) {
		file, _, err := Read(strings.NewReader(text), 0)
		if err != nil || file.MaskFaults != nil {
			return
		}
		if got := string(file.Bytes()); !strings.EqualFold(got, file.text) {
			t.Errorf("%q comes back as %q", file.text, got)
		}
	})
}
