package cli

import (
	"encoding/json"
	"io"
	"strings"
	"testing"
	"testing/iotest"
)

const hostile = "µ\x1b[31m\u009b\u202e\x7f\U000e0001\t😀\n"

func TestTextIsEscapedHoweverItIsCut(t *testing.T) {
	t.Parallel()
	var got strings.Builder
	_, err := io.Copy(newPrintableWriter(&got), iotest.OneByteReader(strings.NewReader("\xff"+hostile)))
	if want := `\xffµ\x1b[31m\u009b\u202e\x7f\U000e0001` + "\t😀\n"; got.String() != want || err != nil {
		t.Errorf("got %q, %v", &got, err)
	}
}

func TestJSONIsPrintableAndGivesTheTextBack(t *testing.T) {
	t.Parallel()
	var written strings.Builder
	if err := WriteJSON(&written, hostile); err != nil {
		t.Fatal(err)
	}
	line := strings.TrimSuffix(written.String(), "\n")
	var back string
	if err := json.Unmarshal([]byte(line), &back); err != nil || back != hostile || Printable(line) != line {
		t.Errorf("%q gives %q, %v", line, back, err)
	}
}
