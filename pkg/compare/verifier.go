package compare

import (
	"context"
	"errors"

	"github.com/oasispipe/oasispipe/internal/dbunit"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A Verifier checks files against the layout that they were made from. It is a
// layout.Sink for that layout, which its reports call A.
//
// If the files are OASIS and all shapes are compared, it fingerprints each
// element as it passes and keeps one sum for each cell. It stores only what
// cannot be summed before the end is known: pattern cells, placements of those
// and of cells that come later, and the rare elements that OASIS may change. A
// difference then names its cell, but no place. In all other cases it stores both
// layouts, as Layouts does. The verdict is the same either way.
type Verifier struct {
	options Options
	input   *stored
	summer  *summer // or nil
	ended   bool
	err     error // of ending the input
}

// NewVerifier returns a Verifier for files of a format. Close it after use.
func NewVerifier(result layout.Format, options Options) (*Verifier, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	v := &Verifier{options: options, input: newStored(options)}
	plain := options.wholeFile() && !options.Flat && !options.IgnoreStacked && !options.PairTops && len(options.Pairs) == 0
	if result == layout.OASIS && plain && !options.Summarize && options.Changes == nil {
		v.summer = newSummer(v.input, result)
	}
	return v, nil
}

// Write takes the next record of the original layout.
func (v *Verifier) Write(record layout.Record) error {
	switch {
	case v.ended:
		return errors.New("the original layout goes on after a result was checked")
	case v.summer != nil:
		return v.summer.Write(record)
	}
	return v.input.Write(record)
}

// Check compares a result with the original, which must be whole by now. It may
// be called for several results, one at a time. It stops when the context ends.
func (v *Verifier) Check(ctx context.Context, result layout.Source) (_ Report, err error) {
	if !v.ended {
		v.ended = true
		v.err = v.input.finish()
	}
	if v.err != nil {
		return Report{}, v.err
	}
	output := newStored(v.options)
	defer func() { err = errors.Join(err, output.Close()) }()
	var dst layout.Sink = output
	if v.summer != nil {
		dst = newSummer(output, v.input.Header.Origin)
	}
	if err := pipe.ChainContext(ctx, dst, result, layout.Copy); err != nil {
		return Report{}, err
	}
	if err := output.finish(); err != nil {
		return Report{}, err
	}
	c := newComparison(ctx, v.options)
	if v.summer != nil {
		err = c.runSummed([2]*stored{v.input, output})
	} else {
		err = c.run([2]*stored{v.input, output})
	}
	if err != nil {
		return Report{}, err
	}
	return c.report, nil
}

// Close frees what the Verifier has stored.
func (v *Verifier) Close() error { return v.input.Close() }

// A summer adds the elements of a layout to their cell's sum where it can, and
// stores the rest.
type summer struct {
	*walker
	otherFormat layout.Format
	parts       []part
	element     *layout.Element
	lose        loser
}

func newSummer(to *stored, other layout.Format) *summer {
	s := &summer{walker: newWalker(context.Background(), &side{stored: to}, reading{}), otherFormat: other}
	s.lose = func(what string) { to.summedLosses.AddElement(what, to.current.Name, s.element) }
	return s
}

func (s *summer) Write(record layout.Record) error {
	if header, ok := record.(*layout.Header); ok && header.Origin != s.otherFormat {
		s.other = s.otherFormat
	}
	e, ok := record.(*layout.Element)
	if !ok || !s.canSum(e) {
		return s.stored.Write(record)
	}
	if e.Kind == layout.Placement {
		if err := s.Add(record); err != nil {
			return err
		}
	}
	s.kinds[e.Kind] = true
	s.element = e
	p := part{Shape: e.Shape}
	s.parts = s.walker.parts(s.parts[:0], &p, s.lose)
	total := s.summed.Reach(int(s.current.Index))
	for i := range s.parts {
		s.addPart(total, view{}, &s.parts[i], e)
	}
	return nil
}

// canSum reports whether an element's compared form is known already.
func (s *summer) canSum(e *layout.Element) bool {
	if s.current == nil || s.current.Cell.Pattern || e.Kind < layout.Rect || e.Kind > layout.VendorElement {
		return false
	}
	if e.Kind == layout.Placement {
		child := s.Node(e.Cell)
		if child == nil || child.Cell == nil || child.Cell.Pattern || e.Transform.Angle != 0 {
			return false
		}
	}
	if e.Kind == layout.Text && s.keepsStyle() && e.Style.Defaults() != 0 {
		return false
	}
	inNames, inValues := forbiddenBytes(e)
	return e.Width%2 == 0 && !inNames && !inValues
}

// runSummed is run for layouts that have gone through a summer. Their sums stand
// on the units and layer numbers that they came with.
func (c *comparison) runSummed(layouts [2]*stored) error {
	c.summed = true
	a, b := layouts[0].Header, layouts[1].Header
	if b.Origin != layout.OASIS {
		return errors.New("the result to verify is not OASIS, as was announced")
	}
	c.report.Unit = a.Unit
	if !dbunit.Same(a.Unit, b.Unit) {
		c.differ(Difference{What: describeUnits(a.Unit, b.Unit)})
		return nil
	}
	pairs, err := c.pairCells(layouts)
	if err != nil {
		return err
	}
	if err := c.compareShapes(pairs); err != nil {
		return err
	}
	c.finishReport()
	return c.ctx.Err()
}
