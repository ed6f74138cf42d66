package rowfile

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/oasispipe/oasispipe/internal/textfile"
)

// maxFaults is where a check stops listing: a file with one mask throughout
// can have a conflict for every pair of polygons.
const maxFaults = 1000

// A Verdict has a sentence for each fault of a colouring, up to maxFaults of a kind.
type Verdict struct {
	Valid     bool     `json:"valid"`
	EBeam     int      `json:"ebeam"`
	Layout    []string `json:"layout_faults,omitempty"`
	Masks     []string `json:"mask_faults,omitempty"`
	Conflicts []string `json:"conflict_faults,omitempty"`
}

// Check compares a coloured file with its input. The square of dmin must fit in
// 62 bits. With square, the distance is the larger of those along x and y.
func Check(in, out *File, dmin textfile.Decimal, square bool) Verdict {
	v := Verdict{EBeam: out.onEBeam(), Layout: differences(in, out), Conflicts: out.conflicts(dmin, square)}
	for _, err := range out.MaskFaults {
		v.Masks = append(v.Masks, err.Error())
	}
	v.Valid = v.Layout == nil && v.Masks == nil && v.Conflicts == nil
	return v
}

// differences has a sentence for each place where out departs from in, masks aside.
func differences(in, out *File) (faults []string) {
	if len(in.Rows) != len(out.Rows) {
		faults = append(faults, fmt.Sprintf("there are %d rows, not %d", len(out.Rows), len(in.Rows)))
	}
	for i := range min(len(in.Rows), len(out.Rows)) {
		want, got := &in.Rows[i], &out.Rows[i]
		if want.Name != got.Name || want.X != got.X || want.Y != got.Y {
			faults = append(faults, fmt.Sprintf("row %q at %v %v should be %q at %v %v",
				got.Name, got.X, got.Y, want.Name, want.X, want.Y))
		}
		if len(want.Polygons) != len(got.Polygons) {
			faults = append(faults, fmt.Sprintf("row %q has %d polygons, not %d", got.Name, len(got.Polygons), len(want.Polygons)))
			continue
		}
		for j, p := range got.Polygons {
			if q := want.Polygons[j]; p.Name != q.Name || !slices.Equal(p.Rects, q.Rects) {
				faults = append(faults, fmt.Sprintf("line %d: polygon %q of row %q differs from %q on line %d of the input",
					p.Line, p.Name, got.Name, q.Name, q.Line))
			}
		}
	}
	return faults[:min(len(faults), maxFaults)]
}

// owned is a rectangle with its polygon.
type owned struct {
	*Rect
	owner *Polygon
}

// conflicts has a sentence for each two polygons of a row that share A, B or C
// and are nearer than dmin.
func (f *File) conflicts(dmin textfile.Decimal, square bool) (faults []string) {
	reported := map[[2]int]bool{}
	for _, row := range f.Rows {
		for _, mask := range []byte("ABC") {
			sweep(row.onMask(mask), dmin, func(b, r owned) bool {
				dx := max(r.X0-b.X1, 0)
				dy := max(r.Y0-b.Y1, b.Y0-r.Y1, 0)
				lines := [2]int{min(b.owner.Line, r.owner.Line), max(b.owner.Line, r.owner.Line)}
				if b.owner != r.owner && (square || dx*dx+dy*dy < dmin*dmin) && !reported[lines] && len(faults) < maxFaults {
					reported[lines] = true
					faults = append(faults, fmt.Sprintf("lines %d and %d: polygons %q and %q of row %q conflict on mask %c",
						b.owner.Line, r.owner.Line, b.owner.Name, r.owner.Name, row.Name, mask))
				}
				return len(faults) < maxFaults
			})
		}
	}
	return faults
}

// onMask lists the rectangles of a mask, from bottom to top.
func (row *Row) onMask(mask byte) (rects []owned) {
	for i := range row.Polygons {
		if p := &row.Polygons[i]; p.Mask == mask {
			for j := range p.Rects {
				rects = append(rects, owned{&p.Rects[j], p})
			}
		}
	}
	slices.SortStableFunc(rects, func(a, b owned) int { return cmp.Compare(a.Y0, b.Y0) })
	return rects
}

// onEBeam counts the polygons with mask E.
func (f *File) onEBeam() (n int) {
	for _, row := range f.Rows {
		for _, p := range row.Polygons {
			if p.Mask == 'E' {
				n++
			}
		}
	}
	return n
}
