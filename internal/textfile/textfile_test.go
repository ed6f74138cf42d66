package textfile

import (
	"io"
	"math/big"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
)

func TestLines(t *testing.T) {
	text := "\ufeff a#1 b \r\n\r\n# note\r\tc\t# note\n\ufeffd"
	want := []Line{{1, "a#1 b", 9}, {4, "c", 23}, {5, "d", len(text)}}
	if got := slices.Collect(Lines(text)); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestParseDecimal(t *testing.T) {
	for word, want := range map[string]string{
		"0.0320": "0.032", "-.5": "-0.5", "+7.": "7", "3.2E-2": "0.032", "1e3": "1000", "-0": "0",
		"0.1000000000": "0.1", "999999999999.999999": "999999999999.999999",
		"1e12": "too large", "0.0000001": "more than 6 decimals", "1e-7": "more than 6 decimals", "1,5": "decimal point",
		"": "not a number", ".": "not a number", "1.2.3": "not a number", "--1": "not a number", "NaN": "not a number", "1e": "not a number",
	} {
		if d, err := ParseDecimal(word); err == nil && d.String() != want || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, %v; want %s", word, d, err, want)
		}
	}
}

func FuzzParseDecimal(f *testing.F) {
	f.Add("-12.0340e+2")
	f.Fuzz(func(t *testing.T, word string) {
		d, err := ParseDecimal(word)
		if err != nil {
			return
		}
		if want, ok := new(big.Rat).SetString(word); !ok || want.Cmp(big.NewRat(int64(d), int64(One))) != 0 {
			t.Fatalf("%q is read as %v, not %v", word, d, want)
		}
	})
}

func TestScannerCutsAlikeHoweverTheBytesArrive(t *testing.T) {
	const text = "\ufeffa\r\n\rb\r\r\nc\n\r\rd"
	for _, r := range []io.Reader{strings.NewReader(text), iotest.OneByteReader(strings.NewReader(text))} {
		var lines []string
		s := NewScanner(r, nil)
		for s.Scan() {
			lines = append(lines, s.Text())
		}
		if want := []string{"a", "", "b", "c", "", "", "d"}; !slices.Equal(lines, want) || s.Number != len(want) || !s.Open {
			t.Errorf("got %q, the last as line %d", lines, s.Number)
		}
	}
}
