package markers_test

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/oasispipe/oasispipe/internal/cli/markers"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

const listItems = `
import sys, klayout.db, klayout.rdb
sys.stdout.reconfigure(encoding="utf-8")
db = klayout.rdb.ReportDatabase("")
db.load(sys.argv[1])
print("top", db.top_cell_name, "items", db.num_items())
for item in db.each_item():
    path = db.category_by_id(item.category_id()).path()
    values = [v.string() if v.is_string() else v.to_s() for v in item.each_value()]
    print(path, db.cell_by_id(item.cell_id()).name(), *values, sep=" | ")
`

func loadInKLayout(t *testing.T, list ...markers.Marker) string {
	t.Helper()
	var out bytes.Buffer
	w := markers.NewWriter(&out, "test")
	for _, m := range list {
		if err := w.Add(m); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "test.lyrdb")
	if err := os.WriteFile(path, out.Bytes(), 0o600); err != nil {
		t.Fatal(err)
	}
	return testkit.Output(t, testkit.KLayoutCommand(t, listItems, path))
}

func TestKLayoutLoadsMarkers(t *testing.T) {
	square := []geom.Point{{}, {Y: 9000}, {X: 9000, Y: 9000}, {X: 9000}}
	hole := []geom.Point{{X: 1000, Y: 1000}, {X: 2000, Y: 1000}, {X: 2000, Y: 2000}}
	const awkward = `<a> & 'b' "c" d\e.f:g µ`
	got := loadInKLayout(t,
		markers.Marker{Category: []string{"8/0", "only in A"}, Cell: "top", Unit: 1000, Boxes: []geom.Box{{Min: geom.Pt(-1, 0), Max: geom.Pt(1000, 2500)}}},
		markers.Marker{Category: []string{"8/0", "only in B"}, Cell: "sub", Unit: 1000, Polygon: [][]geom.Point{square, hole}, Note: "a ring"},
		markers.Marker{Category: []string{awkward}, Cell: awkward, Unit: 1000, Boxes: []geom.Box{geom.EmptyBox()}, Note: awkward},
		markers.Marker{Category: []string{"\x1b\xff"}, Cell: "a\x00\n", Unit: 1000, Note: "\a"},
	)
	want := `top top items 4
'8/0'.'only in A' | top | box: (-0.001,0;1,2.5)
'8/0'.'only in B' | sub | polygon: (0,0;0,9;9,9;9,0/1,1;2,1;2,2) | a ring
'<a> & \'b\' "c" d\\e.f:g \302\265' | ` + awkward + " | " + awkward + `
'\\x1b\\xff' | a\x00\n | \a`
	if got != want {
		t.Errorf("KLayout read\n%s\nwant\n%s", got, want)
	}
}

func TestKLayoutLoadsADatabaseWithoutMarkers(t *testing.T) {
	if got := loadInKLayout(t); got != "top  items 0" {
		t.Errorf("KLayout read %q", got)
	}
}

func TestMarkerNeedsCategoryAndUnit(t *testing.T) {
	w := markers.NewWriter(&bytes.Buffer{}, "test")
	for _, m := range []markers.Marker{{Unit: 1000}, {Category: []string{"a"}}} {
		if w.Add(m) == nil {
			t.Errorf("no error for %+v", m)
		}
	}
}
