package maskcolor

import (
	"cmp"
	"io"
	"slices"

	"github.com/oasispipe/oasispipe/internal/textfile/rowfile"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/maskcolor/internal/conflict"
	"github.com/oasispipe/oasispipe/pkg/maskcolor/internal/tricolor"
)

// Rows copies a text of ROW, POLYGON, MASK, LAYER and RECT lines, with only the
// letters of the masks changed. Polygons of different rows never conflict. Of
// the options it uses Distance, Square, States and Memory.
func Rows(dst io.Writer, src io.Reader, options Options) (report Report, err error) {
	rule, err := options.rule()
	if err != nil {
		return report, err
	}
	file, size, err := rowfile.Read(src, options.Memory)
	if err != nil {
		return report, err
	}
	if file.MaskFaults != nil {
		return report, file.MaskFaults[0]
	}
	var polygons []*rowfile.Polygon
	var pairs []tricolor.Edge
	set := conflict.Set{MaxPairs: options.room() / tricolor.Bytes(0, 1)}
	for _, row := range file.Rows {
		for _, p := range leftToRight(row.Polygons) {
			for _, r := range p.Rects {
				set.AddBox(int32(len(polygons)), geom.Box{Min: geom.Pt(int64(r.X0), int64(r.Y0)), Max: geom.Pt(int64(r.X1), int64(r.Y1))})
			}
			polygons = append(polygons, p.Polygon)
		}
		pairs, err = set.AppendPairs(pairs, rule)
		if err == nil {
			err = options.fits(size + tricolor.Bytes(len(polygons), len(pairs)))
		}
		if err != nil {
			return report, err
		}
	}
	graph := tricolor.NewGraph(len(polygons), pairs)
	room := options.room() - size - tricolor.Bytes(len(polygons), len(pairs))
	for i, mask := range report.colour(graph, options.States, room) {
		polygons[i].Mask = mask.String()[0]
	}
	_, err = dst.Write(file.Bytes())
	return report, err
}

type rowPolygon struct {
	*rowfile.Polygon
	left int64
}

// leftToRight puts polygons in the order of their cut lines.
func leftToRight(polygons []rowfile.Polygon) []rowPolygon {
	sorted := make([]rowPolygon, len(polygons))
	for i := range polygons {
		first := slices.MinFunc(polygons[i].Rects, func(a, b rowfile.Rect) int { return cmp.Compare(a.X0, b.X0) })
		sorted[i] = rowPolygon{&polygons[i], int64(first.X0)}
	}
	slices.SortFunc(sorted, func(a, b rowPolygon) int { return cmp.Or(cmp.Compare(a.left, b.left), cmp.Compare(a.Line, b.Line)) })
	return sorted
}
