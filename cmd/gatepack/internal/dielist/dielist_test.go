package dielist

import (
	"slices"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/textfile"
)

func TestListsAsPeopleSaveThem(t *testing.T) {
	want := []Entry{
		{File: "ring.gds", Frame: true, Columns: 1, Rows: 1},
		{File: "my a.gds", Cell: "top", Fixed: true, X: 1500000, Y: -2 * textfile.One, Orient: 6, Columns: 2, Rows: 3, StepX: 9 * textfile.One},
		{File: "b.oas", Columns: 1, Rows: 1},
	}
	for _, text := range []string{
		"ring.gds - frame\n\"my a.gds\" top 1.5 -2 m90 2 3 9 # two by three\nb.oas",
		"Shuttle 7\r\n\r\nX (um),Y (um),File,Owner,Cell,Orient,Rows,Columns,x pitch\r\nFRAME,,ring.gds\r\n1.5,-2,my a.gds,me,top,FN,3,2,9\r\n,,b.oas,,,,,,\r\n",
		"ring.gds;;frame\nmy a.gds;top;1,5;-2;MY;2;3;9;\nb.oas;;;\nTotal;;1,5;-2",
		"ring.gds\t\tframe\nmy a.gds\ttop\t1.5\t-2\tm90\t2\t3\t9\nb.oas",
	} {
		got, err := Parse(text, nil)
		for i := range got {
			got[i].Line = textfile.Line{}
		}
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("%q: %+v, %v", text, got, err)
		}
	}
}

func TestBadListsNameTheLine(t *testing.T) {
	for text, want := range map[string]string{
		"# none":                      "no dies",
		"a.gds - 1":                   "line 1: give both x and y",
		"a.gds\nb.gds - 0 0 r45":      `line 2: the orientation "r45"`,
		"a.gds - 0 0 r0 0 1":          "not a count",
		"a.gds - 0 0 r0 2 2 -1 1":     "negative",
		"file,x (mm),y\na.gds,1,1":    `line 1: a column is in "mm"`,
		"my design.gds top 0 0":       "line 1: expected",
		"file,x,y\na.gds,\"1,500\",1": "decimal point",
	} {
		if _, err := Parse(text, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add("a.gds top 1.5 -2 m90 2 3 9 9 p_\n")
	f.Add("Title\nfile,x (um),y,note\n\"a\nb\",1,2,\"c\"\n")
	f.Fuzz(func(t *testing.T, text string) {
		entries, _ := Parse(text, nil)
		for _, e := range entries {
			if e.File == "" || e.Columns < 1 || e.Rows < 1 || e.Orient > 7 || e.Line.Number < 1 {
				t.Errorf("%+v", e)
			}
		}
	})
}
