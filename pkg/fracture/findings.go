package fracture

import (
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/polygon/outline"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A Flaw is a reason to look at a place before it is written.
type Flaw string

// The flaws.
const (
	Sliver       Flaw = "sliver"          // a shot narrower than Options.Sliver
	Uncut        Flaw = "uncut"           // a shape that is no shot
	AcrossBorder Flaw = "across a border" // an uncut shape in more than one field
)

// A Finding is a shape with a flaw.
type Finding struct {
	Flaw  Flaw
	Cell  string
	Layer layout.Layer
	// Outline is in the coordinates of the cell.
	Outline []geom.Point
	// Count is how many shapes it stands for. It is 1, but for a block of equal
	// shots and for the first of more than 10,000 copies.
	Count int64
}

// Findings hears of each Finding, in the order of the layout's cells.
type Findings interface {
	Add(Finding) error
}

// mostCopiesFound keeps an array of billions from giving as many findings.
const mostCopiesFound = 10_000

// find hands on the flaws of a finished job.
func (s *stage) find(j *job) error {
	if s.Findings == nil || j.unchanged == noArea && !j.across {
		return nil
	}
	uncut := j.rest
	if j.unchanged != "" {
		first := j.members[0]
		for _, e := range j.members {
			points, _ := outline.Of(&e.Shape)
			uncut = append(uncut, moved(points, e.At[0].Sub(first.At[0])))
		}
	}
	flaw := Uncut
	if j.across {
		flaw = AcrossBorder
	}
	for _, points := range uncut {
		if err := s.findCopies(j, flaw, points, 1); err != nil {
			return err
		}
	}
	for _, f := range j.figures {
		for _, one := range f.plan.Shots {
			if one.SliverLength(s.Sliver) == 0 {
				continue
			}
			if err := s.findCopies(j, Sliver, one.In(f.frame).Points(), one.Count()); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *stage) findCopies(j *job, flaw Flaw, points []geom.Point, count int64) error {
	first := j.members[0]
	finding := Finding{Flaw: flaw, Cell: j.cell, Layer: first.Layer, Count: count}
	for _, at := range first.At {
		if first.Rep.Count() > mostCopiesFound {
			finding.Count = intmath.Mul(count, first.Rep.Count())
		}
		for offset := range first.Rep.All() {
			finding.Outline = moved(points, at.Add(offset))
			if err := s.Findings.Add(finding); err != nil {
				return err
			}
			if finding.Count > count {
				break
			}
		}
	}
	return nil
}
