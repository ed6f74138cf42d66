package fill

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/oasispipe/oasispipe/internal/arrays/greedy"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/oasis/deflate"
	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/pkg/fill/internal/place"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/oasis" //nolint:depguard // It measures a trial file.
)

// An addition is the fill of one size as records.
type addition struct {
	// top goes into the top cell, and cells after it.
	top, cells []layout.Record
	// flat are the same squares without cells.
	flat []*layout.Element
}

func (j *job) add(size int64, fill place.Fill) error {
	a, err := j.records(size, fill)
	j.added = append(j.added, a)
	return err
}

func (j *job) records(size int64, fill place.Fill) (*addition, error) {
	a, square := &addition{}, layout.Shape{Kind: layout.Rect, Layer: j.FillLayer, Size: geom.Pt(size, size)}
	element := func(shape layout.Shape, g greedy.Group) *layout.Element {
		return &layout.Element{Shape: shape, At: []geom.Point{g.At}, Rep: g.Rep}
	}
	for _, g := range fill.Groups {
		a.flat = append(a.flat, element(square, g))
	}
	for _, sample := range fill.Samples {
		at, err := sample.Unfold()
		if err != nil {
			return a, err
		}
		a.flat = append(a.flat, &layout.Element{Shape: square, At: at, Sample: sample})
	}
	for _, e := range a.flat {
		a.top = append(a.top, e)
	}
	for _, array := range fill.Irregular {
		name := j.patternName()
		placement := element(layout.Shape{Kind: layout.Placement, Cell: name}, array.Column)
		a.top = append(a.top, placement)
		a.cells = append(a.cells, &layout.Cell{Name: name, Pattern: true}, element(square, array.Row))
		a.flat = append(a.flat, &layout.Element{Shape: square, At: slices.Collect(placement.Copies()), Rep: array.Row.Rep})
	}
	return a, nil
}

// patternName returns a name that no cell has. Writers replace it.
func (c *chip) patternName() string {
	for {
		c.patterns++
		if name := fmt.Sprint("fill", c.patterns); c.Node(name) == nil {
			return name
		}
	}
}

func writeAdditions(dst layout.Sink, additions []*addition) error {
	var top, cells []layout.Record
	for _, a := range additions {
		top, cells = append(top, a.top...), append(cells, a.cells...)
	}
	for _, record := range append(top, cells...) {
		if err := dst.Write(record); err != nil {
			return err
		}
	}
	return nil
}

// price fills in the bytes of a rule's additions.
func (j *job) price(report *LayerReport, additions []*addition) (err error) {
	if report.Bytes, err = j.bytes(additions); err != nil || j.Method != Random || j.Max || j.Check {
		return err
	}
	// One seed, from which those of the samples follow, and a count for each.
	counts := binary.AppendUvarint(nil, j.Seed)
	var free []*addition
	for k, a := range additions {
		drawn := j.free[k].Empty()
		for _, e := range a.flat {
			counts = binary.AppendUvarint(counts, uint64(e.Sample.Count))
			all := *e.Sample
			all.Count = 0
			for _, b := range all.Free {
				for ; b != 0; b &= b - 1 {
					all.Count++
				}
			}
			if err := (&place.Fill{Samples: []*layout.Sample{&all}}).Mark(drawn, true); err != nil {
				return err
			}
		}
		sites, err := j.records(drawn.Size, everySite(drawn, reptype.Set(j.Types)))
		if err != nil {
			return err
		}
		free = append(free, sites)
	}
	bytes, err := j.bytes(free)
	bytes += int64(deflate.Estimate(counts)+7) / 8
	report.Operator = &OperatorReport{Bytes: bytes, BytesSaved: report.Bytes - bytes}
	return err
}

// bytes returns by how much additions make an empty OASIS file larger.
func (j *job) bytes(additions []*addition) (int64, error) {
	var sizes [2]intmath.Bytes
	for k, content := range [][]*addition{nil, additions} {
		w := oasis.NewWriter(&sizes[k], oasis.WriterOptions{Limits: j.Limits})
		err := errors.Join(w.Write(&layout.Header{Unit: j.Header.Unit}), w.Write(&layout.Cell{Name: "TOP"}), writeAdditions(w, content), w.Close())
		if err != nil {
			return 0, err
		}
	}
	return int64(sizes[1] - sizes[0]), nil
}
