package archive_test

import (
	"bytes"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/samplechip"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/archive"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/content"
	"github.com/oasispipe/oasispipe/pkg/archive/internal/group"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/shrink"
)

// scatteredGroups returns so many kinds of group, each flattened at random places in all orientations.
func scatteredGroups(seed, kinds, copies int) content.Elements {
	random := testkit.Rand(seed)
	point := func(most int64) geom.Point { return geom.Pt(random.Int64N(most), random.Int64N(most)) }
	var flat content.Builder
	for range kinds {
		corner, _ := layout.NewPolygon(layout.Layer{Number: 9}, []geom.Point{{}, {X: 30 + random.Int64N(99)}, {X: 10, Y: 10}, {Y: 20}})
		members := content.Elements{{Shape: corner, At: []geom.Point{point(300)}}}
		for range 1 + random.IntN(6) {
			shape := layout.Shape{Kind: layout.Rect, Layer: layout.Layer{Number: random.Uint64N(3)}, Size: point(4).Add(geom.Pt(1, 1)).Mul(10)}
			members = append(members, &layout.Element{Shape: shape, At: []geom.Point{point(300)}})
		}
		for range copies {
			o := geom.Orient(random.IntN(8))
			origin := point(1 << 16)
			for _, e := range members {
				shape, shift := e.Oriented(o)
				flat.Add(&shape, nil, origin.Add(o.Apply(e.At[0])).Add(shift))
			}
		}
	}
	return flat.Elements()
}

func oneCell(elements content.Elements) pipe.Buffer {
	records := pipe.Buffer{&layout.Header{Unit: 1000}, &layout.Cell{Name: "top"}}
	for _, e := range elements {
		records = append(records, e)
	}
	return records
}

func TestMinedGroupsDissolveIntoWhatWasMined(t *testing.T) {
	for seed := range 8 {
		elements := scatteredGroups(seed, 1+seed, 120)
		for _, search := range []group.Search{group.SharedLists, group.PatternCells} {
			h, err := group.Mine(t.Context(), elements, search)
			must(t, err)
			if h == nil || !h.Holds(elements) || 3*content.Copies(h.Top) > 2*content.Copies(elements) {
				t.Errorf("seed %d, search %d: the groups are wrong or too few", seed, search)
			}
		}
	}
}

func TestFlatLayoutsAreSmallerThanOASIS(t *testing.T) {
	// Without its outlines, the cells of logic cannot be found by them.
	logic := newLogic(2, flatStrips, 24)
	var bare content.Elements
	for _, e := range logic.top.Elements() {
		if e.Layer != outlineLayer {
			bare = append(bare, e)
		}
	}
	layouts := map[string]pipe.Buffer{
		"rows":                   samplechip.Chip(40),
		"scattered groups":       oneCell(scatteredGroups(1, 4, 1500)),
		"logic without outlines": oneCell(bare),
	}
	for name, records := range layouts {
		data := pack(t, archive.WriterOptions{}, records)
		testkit.Same(t, records, unpack(t, open(t, data), ""))
		var rival bytes.Buffer
		_, err := shrink.Run(t.Context(), &rival, records.Source(), shrink.Options{AddCells: true})
		must(t, err)
		t.Log(name, len(data), rival.Len())
		if 10*len(data) > 9*rival.Len() {
			t.Errorf("%s: %d bytes, and %d as OASIS", name, len(data), rival.Len())
		}
	}
}
