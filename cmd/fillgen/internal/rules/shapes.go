package rules

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/internal/dbunit"
	"github.com/oasispipe/oasispipe/pkg/fill"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

// times stands between a width and a height.
var times = regexp.MustCompile(`\s*[xX×]\s*`)

func (b *builder) sizes(v string) error   { return b.addLine(v, &b.sizeLines) }
func (b *builder) pitches(v string) error { return b.addLine(v, &b.pitchLines) }
func (b *builder) offsets(v string) error { return b.addLine(v, &b.offsetLines) }

func (b *builder) staggers(v string) error {
	if times.MatchString(v) {
		return fmt.Errorf("%.40q has two directions, but only rows are shifted", v)
	}
	return b.addLine(v, &b.staggerLines)
}

// addLine reads a list of lengths, each for both directions or as XxY. In a rule
// that joins cells, none is zero.
func (b *builder) addLine(v string, lines *[][]geom.Point) error {
	var line []geom.Point
	for _, item := range items(times.ReplaceAllString(v, "x")) {
		if b.Joined && isNone(item) {
			item = "0"
		}
		width, height, both := strings.Cut(item, "x")
		if !both {
			height = width
		}
		x, err := dbunit.ParseLength(width, b.unit)
		if err != nil {
			return err
		}
		y, err := dbunit.ParseLength(height, b.unit)
		if err != nil {
			return err
		}
		line = append(line, geom.Pt(x, y))
	}
	*lines = append(*lines, line)
	return nil
}

// perSize returns a value for each size, from one for all, one for each, or a line
// for each line of sizes. Without any lines they are zero.
func (b *builder) perSize(lines [][]geom.Point) ([]geom.Point, error) {
	all := slices.Concat(lines...)
	n := len(slices.Concat(b.sizeLines...))
	switch {
	case len(all) == 0:
		return make([]geom.Point, n), nil
	case len(all) == 1:
		return slices.Repeat(all, n), nil
	}
	var each []geom.Point
	for k, line := range lines[:min(len(lines), len(b.sizeLines))] {
		sizes := len(b.sizeLines[k])
		if len(line) == 1 || len(line) == sizes {
			each = append(each, slices.Repeat(line, sizes/len(line))...)
		}
	}
	switch {
	case len(lines) == len(b.sizeLines) && len(each) == n:
		return each, nil
	case len(all) == n:
		return all, nil
	}
	return nil, fmt.Errorf("%d lengths for %d sizes; give one, one for each size, or a line for each line of sizes, with decimal points", len(all), n)
}

// finishShapes pairs the sizes with their sites. An error comes with the name of
// the setting that it is about.
func (b *builder) finishShapes() (setting string, err error) {
	sizes := slices.Concat(b.sizeLines...)
	if b.Joined {
		for _, size := range sizes {
			b.Rectangles = append(b.Rectangles, fill.Rectangle{Size: size})
		}
		return "", nil
	}
	if len(sizes) > 0 && len(b.pitchLines) == 0 {
		return "size", errors.New("a size needs a pitch")
	}
	pitches, err := b.perSize(b.pitchLines)
	if err != nil {
		return "pitch", err
	}
	staggers, err := b.perSize(b.staggerLines)
	if err != nil {
		return "stagger", err
	}
	offsets, err := b.perSize(b.offsetLines)
	if err != nil {
		return "offset", err
	}
	for k, size := range sizes {
		b.Rectangles = append(b.Rectangles, fill.Rectangle{Size: size, Pitch: pitches[k], Offset: offsets[k], Stagger: staggers[k].X})
	}
	return "", nil
}
