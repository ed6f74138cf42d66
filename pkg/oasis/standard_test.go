package oasis_test

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
	o "github.com/oasispipe/oasispipe/internal/testkit/oasisbytes"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// standard is a standard property with an inline name and one value.
func standard(name, value string) string { return "\x1c\x15" + o.Str(name) + value }

func topCell(name string) string { return standard("S_TOP_CELL", "\x0c"+o.Str(name)) }

// withCellNames is a file whose strict CELLNAME table is to start at an offset.
func withCellNames(offset uint64, records string) string {
	end := "\x02" + o.U(1, offset) + strings.Repeat("\x00", 10) + o.Str(strings.Repeat("\x00", 240)) + "\x00"
	return o.Magic + "\x01" + o.Str("1.0") + o.U(0, 1000, 1) + records + end
}

func TestCheckHoldsTablesAndStandardPropertiesToTheirRules(t *testing.T) {
	cell := "\x0d\x00" + square
	name := "\x03" + o.Str("T")
	parser.Expect(t, []testkit.Finding{
		{Name: "table in place", File: withCellNames(32, cell+name), Sketch: squareSketch},
		{Name: "table after PAD", File: withCellNames(32, cell+"\x00\x00"+name), Sketch: squareSketch},
		{Name: "table in a CBLOCK", File: withCellNames(32, cell+o.Block(name)), Sketch: squareSketch},
		{Name: "offset within a record", File: withCellNames(29, cell+name), Sketch: squareSketch, Violation: "outside its strict table"},
		{Name: "no table there", File: withCellNames(22, ""), Violation: "has no record"},
		{Name: "wrong type", File: o.File(standard("S_TOP_CELL", o.U(8, 5))), Violation: "wrong number or types"},
		{Name: "wrong owner", File: o.Top(square, topCell("T")), Sketch: `10x10+S_TOP_CELL,"T"@(0,0)`, Violation: "cannot have it"},
		{Name: "bound holds", File: o.File(standard("S_MAX_STRING_LENGTH", o.U(8, 19)))},
		{Name: "bound is passed", File: o.File(standard("S_MAX_STRING_LENGTH", o.U(8, 18))), Violation: "reaches 19"},
	})
}

func TestAChosenTopCellStaysDeclared(t *testing.T) {
	for want, file := range map[int]string{
		1: o.File(topCell("CHIP"), o.Cell("CHIP"), o.Cell("UNUSED")),
		0: o.File(topCell("CHIP"), o.Cell("CHIP"), o.Place("USED", 0, 0), o.Cell("USED")),
	} {
		if props := mustRead(t, file)[0].(*layout.Header).Props; len(props) != want || want > 0 && props[0].Values[0].Text != "CHIP" {
			t.Errorf("the header has %v, want %d declarations", props, want)
		}
	}
}

func TestABlockOfVeryManyNamesIsRefused(t *testing.T) {
	for _, record := range []string{"\x09\x00", "\x0b\x01a\x00\x00", "\x0e\x01a"} {
		_, _, err := parser.Read(o.File(o.Block(strings.Repeat(record, 2e6))), layout.Limits{})
		if !errors.As(err, new(*layout.LimitError)) {
			t.Errorf("%q: %v", record, err)
		}
	}
}

func TestAnotherVersionIsUnsupported(t *testing.T) {
	_, _, err := parser.Read(strings.Replace(o.File(), "1.0", "2.0", 1), layout.Limits{})
	if !errors.As(err, new(layout.UnsupportedError)) {
		t.Error(err)
	}
}

// signedStrict is a file with a CRC, whose tables are all strict. That of the cell names starts at an offset.
func signedStrict(offset uint64, records string) string {
	file := o.Magic + "\x01" + o.Str("1.0") + o.U(0, 1000, 1) + records
	file += "\x02" + o.U(1, offset) + strings.Repeat("\x01\x00", 5) + o.Str(strings.Repeat("\x00", 236)) + "\x01"
	return string(binary.LittleEndian.AppendUint32([]byte(file), crc32.ChecksumIEEE([]byte(file))))
}

func TestStrictTablesAreTrustedOnlyAsFarAsTheyHold(t *testing.T) {
	cell := "\x0d\x00" + square
	name := "\x03" + o.Str("T")
	mark := "\x1c\x04" + o.Str("p")
	parser.Expect(t, []testkit.Finding{
		{Name: "after the cells", File: signedStrict(32, cell+name), Sketch: squareSketch},
		{Name: "before the cells", File: signedStrict(22, o.Block(name)+cell), Sketch: squareSketch},
		{Name: "in a block with a cell", File: signedStrict(22, o.Block(name+cell)), Sketch: squareSketch, Warning: "within a CBLOCK", Violation: "within a CBLOCK"},
		{Name: "wrong offset", File: signedStrict(29, cell+name), Sketch: squareSketch, Violation: "outside its strict table"},
		{Name: "stray name", File: signedStrict(35, "\x03\x01A"+cell+name), Error: "outside its strict table"},
		{Name: "table ends the cell", File: signedStrict(32, cell+name+square), Error: "outside any cell"},
	})
	got := mustRead(t, signedStrict(41, "\x0d\x00"+mark+"\x10"+mark+square+name+mark))[1].(*layout.Cell)
	if got.Name != "T" || len(got.Props) != 3 {
		t.Errorf("the cell is %+v", got)
	}
}
