package cif

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// splitExtension returns the code of a user extension, such as "94" or "4N".
func splitExtension(text []byte) (code string, rest []byte) {
	end := 1
	if len(text) > 1 && (isDigit(text[1]) || text[0] != '9' && isUpper(text[1])) {
		end++
	}
	return string(text[:end]), text[end:]
}

// symbolName returns the name in extension 9, and whether it has bare blanks.
func symbolName(text []byte) (name string, bare bool) {
	word, rest := firstWord(text)
	if len(bytes.TrimSpace(rest)) > 0 {
		return string(bytes.TrimSpace(text)), true
	}
	return word, false
}

// A label is extension 94 (text, x, y) or 95 (text, width, height, x, y).
// Either may end in a layer or, as KLayout writes it, a height in microns.
type label struct {
	text   string
	at     geom.Point
	layer  string
	height float64
}

var labelFields = map[string]*regexp.Regexp{
	"94": regexp.MustCompile(`^[\s,]*(-?\d+[\s,]+-?\d+)(?:[\s,]+(\S+))?\s*$`),
	"95": regexp.MustCompile(`^[\s,]*\d+[\s,]+\d+[\s,]+(-?\d+[\s,]+-?\d+)(?:[\s,]+(\S+))?\s*$`),
}

func parseLabel(code string, text []byte) (l label, err error) {
	l.text, text = firstWord(text)
	fields := labelFields[code].FindSubmatch(text)
	if fields == nil {
		return l, fmt.Errorf("the label %.80q is followed by %.40q, not by its position; a text with blanks needs quotes", l.text, text)
	}
	xy, err := integers(nil, fields[1])
	if err != nil {
		return l, err
	}
	l.at = geom.Pt(xy[0], xy[1])
	last := string(fields[2])
	if height, err := strconv.ParseFloat(last, 64); err == nil && height >= 0 && !math.IsInf(height, 0) {
		l.height = height
	} else {
		l.layer = last
	}
	return l, nil
}

func (d *drawing) extension(text []byte) error {
	switch code, rest := splitExtension(text); code {
	case "9":
		d.spelling = spelling{}
		return d.limits.CheckString(uint64(len(d.symbol.name)))
	case "93":
		return d.array(rest)
	case "94", "95":
		return d.label(code, rest)
	case "98":
		ends, err := strconv.Atoi(strings.TrimSpace(string(rest)))
		if err != nil || ends < flushEnds || ends > squareEnds {
			return fmt.Errorf("extension 98 takes 0, 1 or 2 for flush, round or square ends, not %.40q", rest)
		}
		d.ends, d.endsGiven = ends, true
	}
	return nil
}

func (d *drawing) label(code string, text []byte) error {
	l, err := parseLabel(code, text)
	if err != nil {
		return err
	}
	if err := d.limits.CheckString(uint64(len(l.text))); err != nil {
		return err
	}
	shape := layout.Shape{Kind: layout.Text, Layer: d.layer, Text: d.spelling.take(l.text)}
	if l.layer != "" {
		shape.Layer = d.survey.layers[l.layer]
	} else if !d.layerGiven {
		d.warn("a label without a layer is put on 0/0")
	}
	if l.height > 0 {
		shape.Style.Transform = geom.NewTransform(false, 0, l.height)
	}
	return d.emit(shape, d.point(l.at.X, l.at.Y), nil)
}

// array reads extension 93, which repeats the next call.
func (d *drawing) array(text []byte) error {
	n, err := integers(nil, text)
	if err != nil {
		return err
	}
	if len(n) != 4 || n[0] < 0 || n[2] < 0 {
		return fmt.Errorf("extension 93 takes columns, x step, rows and y step, not %.40q", text)
	}
	d.rep = &layout.Repetition{N: max(n[0], 1), M: max(n[2], 1), A: d.point(n[1], 0), B: d.point(0, n[3])}
	if d.rep.Count() == 1 {
		d.rep = nil
	}
	return nil
}
