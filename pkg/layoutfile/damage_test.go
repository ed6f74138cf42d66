package layoutfile_test

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/cif"
	"github.com/oasispipe/oasispipe/pkg/dxf"
	"github.com/oasispipe/oasispipe/pkg/gdsii"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
	"github.com/oasispipe/oasispipe/pkg/oasis"
	"github.com/oasispipe/oasispipe/pkg/stream"
	"github.com/oasispipe/oasispipe/pkg/token"
)

func TestAChangedByteUnderAChecksumIsDamage(t *testing.T) {
	t.Parallel()
	in := append(array(layout.Header{}), &layout.Element{
		Shape: layout.Shape{Kind: layout.Polygon, Points: []geom.Point{{}, {X: 900, Y: 1}, {X: 5, Y: 700}}, Props: []layout.Property{layout.GDSProperty(1, "n")}},
		At:    make([]geom.Point, 1),
	})
	// With such limits, many changed counts pass one.
	options := layoutfile.ReadOptions{Limits: layout.Limits{Vertices: 10, BlockBytes: 120}}
	for _, c := range []struct {
		options layoutfile.WriteOptions
		// A file's first bytes say what it is, and OASIS's last say that it is signed.
		head, tail int
	}{
		{layoutfile.WriteOptions{Format: "oas"}, len(oasis.Magic), 256},
		{layoutfile.WriteOptions{Format: "oas", NoCBlocks: true}, len(oasis.Magic), 256},
		{layoutfile.WriteOptions{Format: "ops"}, len(stream.Magic) + 1, 0},
	} {
		sound := encode(t, in, c.options)
		if err := readAll(t.Context(), bytes.NewReader(sound), options); err != nil {
			t.Fatal(err)
		}
		for at := c.head; at < len(sound)-c.tail; at++ {
			for _, bits := range []byte{0x01, 0x10, 0x80, 0xff} {
				data := bytes.Clone(sound)
				data[at] ^= bits
				if err := readAll(t.Context(), bytes.NewReader(data), options); kindOf(err) != "damaged" {
					t.Errorf("%s, byte %d ^ %#x: %s: %v", c.options.Format, at, bits, kindOf(err), err)
				}
			}
		}
	}
}

func TestEachTextFormatTellsTheKindsApart(t *testing.T) {
	t.Parallel()
	const frame, end = "oasispipe - - 1 unit=1000\n", "oasispipe - - end\n"
	drawing := func(entity string) string { return "0\nSECTION\n2\nENTITIES\n0\n" + entity + "\n0\nENDSEC\n0\nEOF\n" }
	for text, want := range map[string]string{
		"DS 1;L 1;B 2 2 1;DF;E":                              "damaged",
		"DS 1;0 other.cif;DF;E":                              "unsupported",
		"DS 1;L 1;B 2 2 2000000000000000000 0;DF;E":          "unsupported",
		"DS 1;L 1;P 0 0 1 0 2 1 3 3 2 5 0 9;DF;E":            "limit",
		drawing("CIRCLE\n10\n0\n20\n0"):                      "damaged",
		drawing("LINE\n10\n0\n20\n0\n11\n1e30\n21\n0"):       "unsupported",
		drawing("CIRCLE\n10\n0\n20\n0\n40\n9"):               "limit",
		"oasispipe - - unit=1000\n" + end:                    "damaged",
		"oasispipe - - 2 unit=1000\n" + end:                  "unsupported",
		frame + strings.Repeat("x", 2<<20) + "\n" + end:      "limit",
		token.TextMagic + "\nDS 1;\nL 1;\nP0 0[5;\nDF;\nE\n": "damaged",
	} {
		err := readAll(t.Context(), strings.NewReader(text), layoutfile.ReadOptions{Limits: layout.Limits{Vertices: 5}})
		if kindOf(err) != want {
			t.Errorf("%.60q: %s: %v", text, kindOf(err), err)
		}
	}
}

func TestTextFormatsComeBackFromUTF16(t *testing.T) {
	t.Parallel()
	in := array(layout.Header{})
	var tokens bytes.Buffer
	w := token.NewTextWriter(&tokens, cif.WriterOptions{})
	if err := errors.Join(layout.Copy(w, in.Source()), w.Close()); err != nil {
		t.Fatal(err)
	}
	texts := [][]byte{tokens.Bytes()}
	for _, format := range []string{"cif", "dxf", "txt"} {
		texts = append(texts, encode(t, in, layoutfile.WriteOptions{Format: format}))
	}
	for _, text := range texts {
		saved, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(bytes.ReplaceAll(text, []byte("\n"), []byte("\r\n")))
		if err != nil {
			t.Fatal(err)
		}
		src, err := layoutfile.NewReader(t.Context(), bytes.NewReader(saved), layoutfile.ReadOptions{})
		if err != nil {
			t.Fatal(err)
		}
		testkit.SameCopies(t, testkit.Unfold(in, true), testkit.Unfold(testkit.Read(t, src), true))
		if err := src.Close(); err != nil {
			t.Error(err)
		}
	}
}

func TestEachFormatsOwnPackageRefusesANegativeLimit(t *testing.T) {
	t.Parallel()
	limits := layout.Limits{Depth: -1}
	in := array(layout.Header{})
	as := func(format string) *bytes.Reader {
		return bytes.NewReader(encode(t, in, layoutfile.WriteOptions{Format: format}))
	}
	read := func(src layout.Source) error { return layout.Copy(&pipe.Buffer{}, src) }
	for name, err := range map[string]error{
		"read OASIS":  read(oasis.NewReader(as("oas"), as("oas").Size(), oasis.ReaderOptions{Limits: limits})),
		"read GDSII":  read(gdsii.NewReader(as("gds"), gdsii.ReaderOptions{Limits: limits})),
		"read CIF":    read(cif.NewReader(as("cif"), as("cif").Size(), cif.ReaderOptions{Limits: limits})),
		"read DXF":    read(dxf.NewReader(as("dxf"), dxf.ReaderOptions{Limits: limits})),
		"read stream": read(stream.NewReader(as("ops"), stream.ReaderOptions{Limits: limits})),
		"read tokens": read(token.NewReader(as("ptk"), token.ReaderOptions{Limits: limits})),
		"write GDSII": layout.Copy(gdsii.NewWriter(io.Discard, gdsii.WriterOptions{Limits: limits}), in.Source()),
		"write CIF":   layout.Copy(cif.NewWriter(io.Discard, cif.WriterOptions{Limits: limits}), in.Source()),
		"write DXF":   layout.Copy(dxf.NewWriter(io.Discard, dxf.WriterOptions{Limits: limits}), in.Source()),
	} {
		if err == nil || !strings.Contains(err.Error(), "negative") {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestFieldsOutOfRangeAreErrors(t *testing.T) {
	t.Parallel()
	header := &layout.Header{Unit: 1000}
	cell := &layout.Cell{Name: "top"}
	wrong := []layout.Property{{Name: "p", Values: []layout.Value{{Kind: 9}}}}
	origin := make([]geom.Point, 1)
	for _, format := range layoutfile.Formats() {
		for name, records := range map[string]pipe.Buffer{
			"origin":       {&layout.Header{Unit: 1000, Origin: 9}, cell},
			"types":        {&layout.Header{Unit: 1000, Repetitions: 1 << 14}, cell},
			"table":        {header, &layout.Name{Table: 9}, cell},
			"cell's value": {header, &layout.Cell{Name: "top", Props: wrong}},
			"value":        {header, cell, &layout.Element{Shape: layout.Shape{Kind: layout.Rect, Props: wrong}, At: origin}},
			"piece":        {header, cell, &layout.Element{Shape: layout.Shape{Kind: layout.Rect}, At: origin, Piece: 9}},
			"kind":         {header, cell, &layout.Element{At: origin}},
			"no position":  {header, cell, &layout.Element{Shape: layout.Shape{Kind: layout.Rect}}},
		} {
			w, err := layoutfile.NewWriter(t.Context(), io.Discard, layoutfile.WriteOptions{Format: format})
			if err != nil {
				t.Fatal(err)
			}
			if errors.Join(layout.Copy(w, records.Source()), w.Close()) == nil {
				t.Errorf("%s takes a wrong %s", format, name)
			}
		}
	}
}
