package plot

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"io"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/cli/canvas"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/streamtext"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// pixels leaves 100 for the window, which starts at pixel 8.
const pixels = 116

func parse(t *testing.T, lines string) pipe.Buffer {
	t.Helper()
	return testkit.Read(t, streamtext.NewReader(strings.NewReader("oasispipe - - 1 unit=1000\n"+lines+"\noasispipe - - end"), streamtext.ReaderOptions{}))
}

// draw fails if it takes more than a million steps. It cuts off the legend.
func draw(t *testing.T, records pipe.Buffer, options Options) func(x, y int) color.NRGBA {
	t.Helper()
	var file bytes.Buffer
	options.Pixels, options.Store.Limits.Copies = pixels, 1e6
	if _, err := Run(&file, records.Source(), options); err != nil {
		t.Fatal(err)
	}
	picture, err := png.Decode(&file)
	if err != nil {
		t.Fatal(err)
	}
	corner := image.Pt((picture.Bounds().Dx()-pixels)/2+8, 107)
	return func(x, y int) color.NRGBA {
		c, _ := color.NRGBAModel.Convert(picture.At(corner.X+x, corner.Y-y)).(color.NRGBA)
		return c
	}
}

func square(from, to int64) *geom.Box {
	return &geom.Box{Min: geom.Pt(from, from), Max: geom.Pt(to, to)}
}

var white = color.NRGBA{R: 255, G: 255, B: 255, A: 255}

// unfolded returns a cell with each copy of each shape as an element of its own.
func unfolded(t *testing.T, records pipe.Buffer, cell string) pipe.Buffer {
	t.Helper()
	l, err := store.Load(records.Source(), store.Options{})
	if err != nil {
		t.Fatal(err)
	}
	flat := pipe.Buffer{records[0], &layout.Cell{Name: cell}}
	err = l.Flatten(l.Node(cell), nil, func(e *layout.Element) error {
		for at := range e.Copies() {
			flat = append(flat, &layout.Element{Shape: e.Shape, At: []geom.Point{at}})
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return flat
}

func TestShortCutsLookLikeDrawingEveryCopy(t *testing.T) {
	const leaf = "polygon leaf 1/0 0 0 0,0;300,0;300,100;100,100;100,500;0,500\nrectangle leaf 2/0 400 0 20 20 array=30,20;40,0;0,40\n"
	for name, c := range map[string]struct {
		lines  string
		window *geom.Box
		slack  float64 // of the mean difference, out of 255
	}{
		"turned":    {leaf + "placement top - 900 100 leaf mirror angle=90\nplacement top - 0 1500 leaf angle=180", square(-500, 2000), 0.1},
		"any angle": {leaf + "placement mid - 100 0 leaf mirror angle=30\nplacement top - 0 0 mid angle=45 mag=2", square(-1000, 3000), 0.5},
		"clipped":   {"circle top 1/0 0 0 20 array=90,70;50,13;-20,60", square(1000, 1500), 0.1},
		"collinear": {"rectangle top 1/0 0 0 20 20 array=9,70;50,50;-450,-450", square(-2000, -1500), 0.1},
		"thinned":   {"rectangle top 1/0 0 0 10 10 array=300,200;20,5;-7,25", square(-2000, 8000), 1},
		"stamped":   {leaf + "placement top - 5000 3000 leaf mirror angle=270 array=7,5;2130,0;300,2900", square(0, 20000), 1.5},
	} {
		records := parse(t, c.lines)
		options := Options{Window: c.window}
		got := draw(t, records, options)
		want := draw(t, unfolded(t, records, "top"), options)
		var difference, ink float64
		for i := range 100 * 100 {
			g, w := float64(got(i%100, i/100).G), float64(want(i%100, i/100).G)
			difference += max(g-w, w-g) / 1e4
			ink += (255 - w) / 1e4
		}
		if difference > c.slack || ink < 4*c.slack {
			t.Errorf("%s: pixels differ by %.2f on average, where they have %.2f of ink", name, difference, ink)
		}
	}
}

func TestHugeLayoutsTakeFewSteps(t *testing.T) {
	const array = "rectangle c0 1/0 0 0 5 5 array=1000000,1000000;10,0;0,10\n"
	doubled := array
	for i := range 200 {
		doubled += fmt.Sprintf("placement c%d - 0 0 c%d offsets=0,0;1,1\n", i+1, i)
	}
	for _, lines := range []string{array, doubled, "rectangle c0 1/0 0 0 5000000 5000000 array=1000000,1000000;5,0;0,5"} {
		if c := draw(t, parse(t, lines), Options{})(50, 50); c.B < c.R+40 {
			t.Errorf("%.60s: the middle is %v, not blue", lines, c)
		}
	}
	at := draw(t, parse(t, array), Options{Window: square(5e6, 5e6+20)})
	if at(12, 62) == white || at(37, 62) != white || at(62, 37) != white {
		t.Errorf("zoomed in: %v within a copy, %v and %v between", at(12, 62), at(37, 62), at(62, 37))
	}
}

func TestSliversShowHoweverSmall(t *testing.T) {
	at := draw(t, parse(t, "rectangle top 1/0 10500 20500 99 200\nrectangle top 1/0 70500 20500 100 200"), Options{By: ByShot, Sliver: 100, Window: square(0, 1e5)})
	if other := at(70, 20); at(10, 20) != canvas.Red || other == white || other.R > other.B || at(40, 20) != white {
		t.Errorf("the sliver is %v, and the other shot %v", at(10, 20), other)
	}
}

func TestShotWidths(t *testing.T) {
	for points, want := range map[string]int64{
		"0,0;90,0;90,7;30,7;30,10;0,10": 7, "0,0;90,0;90,50;82,50;82,48;0,48": 8, "0,0;90,0;80,9;5,9": 9, "0,0;6,5;6,50;0,70": 6,
		"0,0;90,5;80,9;5,9": -1, "0,0;90,0;90,5;80,9;0,9": -1,
	} {
		e, _ := parse(t, "polygon top 1/0 0 0 "+points)[2].(*layout.Element)
		if width, isShot := shotWidth(&e.Shape); isShot != (want > 0) || isShot && width != want {
			t.Errorf("%s: %d, %v; want %d", points, width, isShot, want)
		}
	}
}

func TestPatternsColourAllThatTheyPlace(t *testing.T) {
	at := draw(t, parse(t, `cell inner - pattern
		cell outer - pattern
		rectangle inner 1/0 0 0 10 10
		rectangle outer 2/0 20 0 10 10
		placement outer - 0 0 inner
		placement top - 0 0 outer
		placement top - 40 0 inner
		rectangle top 1/0 60 0 10 10`), Options{By: ByPattern, Window: square(0, 100)})
	if loose := at(65, 5); at(5, 5) != at(25, 5) || at(5, 5) == at(45, 5) || loose.R != loose.B || loose == white {
		t.Errorf("colours %v %v %v %v", at(5, 5), at(25, 5), at(45, 5), loose)
	}
}

func TestSVGStaysSmall(t *testing.T) {
	for n, bitmap := range map[int]bool{30: false, 1e6: true} {
		var file strings.Builder
		records := parse(t, fmt.Sprintf("rectangle top 1/0 0 0 5 5 array=%d,%[1]d;10,0;0,10\ntext top 1/0 9 9 <b>", n))
		report, err := Run(&file, records.Source(), Options{Format: canvas.SVG, Pixels: 300, Texts: true})
		paths := strings.Count(file.String(), "<path") - 2 // less the swatch and the scale bar
		if err != nil || report.Bitmap != bitmap || file.Len() > 100_000 || !bitmap && paths != n*n || !strings.Contains(file.String(), ">&lt;b&gt;<") {
			t.Errorf("%d by %[1]d: %d paths in %d bytes, %+v, %v", n, paths, file.Len(), report, err)
		}
	}
}

// FuzzRun looks for layouts whose numbers upset the arithmetic in floats.
func FuzzRun(f *testing.F) {
	f.Add("circle a 1/0 0 0 9 array=99,99;1,0;0,1\nplacement top - 5 5 a angle=30 mag=1e-9 offsets=0,0;9,9", int64(100), uint8(0))
	f.Add("rectangle a 1/0 0 0 0 0\nplacement b - 0 0 a mag=1e300\nplacement top - 0 0 b mag=1e300 array=3,3;1,0;0,1", int64(1), uint8(2))
	f.Add("path top 1/0 0 0 7 0,0;99999999999999999,5;3,-99999999999999 round\ntext top 1/0 1 1 x", int64(5), uint8(9))
	f.Fuzz(func(_ *testing.T, lines string, side int64, mode uint8) {
		options := Options{Pixels: 64, Texts: true, By: Colouring(mode % 5), Format: canvas.Format(mode / 5 % 2), Sliver: 3}
		options.Store.Limits.Copies = 2e4
		if side > 0 && side < geom.MaxCoord {
			options.Window = square(-side, side)
		}
		src := streamtext.NewReader(strings.NewReader("oasispipe - - 1 unit=1\n"+lines+"\noasispipe - - end"), streamtext.ReaderOptions{})
		_, _ = Run(io.Discard, src, options) // Only a panic or a hang is a fault.
	})
}
