package plot

import (
	"fmt"
	"image/color"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/cli/canvas"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func TestALayerKeepsItsColour(t *testing.T) {
	const dot = "rectangle top 8/0 10 10 3 3\n"
	options := Options{Window: square(0, 100)}
	alone := draw(t, parse(t, dot), options)
	among := draw(t, parse(t, "rectangle top 1/0 50 50 3 3\n"+dot), options)
	if alone(11, 11) != among(11, 11) || among(11, 11) == among(51, 51) || alone(11, 11) == white {
		t.Errorf("8/0 is %v alone and %v beside 1/0, which is %v", alone(11, 11), among(11, 11), among(51, 51))
	}
}

const sampleStyles = `<?xml version="1.0" encoding="utf-8"?>
<layer-properties-tabs><layer-properties>
 <properties><fill-color>#00ff00</fill-color><visible>true</visible><name>Metal1</name><source>8/0@1</source></properties>
 <properties><fill-color/><visible>false</visible><source>*/*@*</source>
  <group-members><fill-color>#0000ff</fill-color><source>'well 3' (31/*)@1</source></group-members>
 </properties>
 <properties><frame-color>#ff00ff</frame-color><source>CMF@1</source></properties>
</layer-properties><layer-properties><properties><fill-color>#111111</fill-color><source>9/0@1</source></properties></layer-properties>
</layer-properties-tabs>`

func TestStylesColourAndHideLayers(t *testing.T) {
	styles, err := ReadStyles(strings.NewReader(sampleStyles))
	if err != nil {
		t.Fatal(err)
	}
	if got := styles.of(layout.Layer{Number: 8}, "CMF", true).colour; got != (color.NRGBA{R: 0xff, B: 0xff, A: 0xff}) {
		t.Errorf("the layer named CMF is %v", got)
	}
	if got := styles.of(layout.Layer{Number: 9}, "", false).colour; got != noColour {
		t.Errorf("the second tab makes 9/0 %v", got)
	}
	records := parse(t, "rectangle top 8/0 10 10 3 3\nrectangle top 31/2 50 50 3 3")
	options := Options{Window: square(0, 100), Styles: styles}
	if at := draw(t, records, options); at(11, 11).G != 0xff || at(11, 11).R > 100 || at(51, 51) != white {
		t.Errorf("the green layer is %v, and the hidden one %v", at(11, 11), at(51, 51))
	}
	options.Layers, _ = layout.ParseLayers("31")
	if c := draw(t, records, options)(51, 51); c.B != 0xff || c.R > 100 {
		t.Errorf("the chosen blue layer is %v", c)
	}
	for _, text := range []string{"", "8/0 green", "<a/>", strings.Replace(sampleStyles, "#00ff00", "#0f0", 1), sampleStyles[:200]} {
		if _, err := ReadStyles(strings.NewReader(text)); err == nil {
			t.Errorf("no error for %.40q", text)
		}
	}
}

func FuzzReadStyles(f *testing.F) {
	f.Add(sampleStyles)
	f.Fuzz(func(t *testing.T, text string) {
		if styles, err := ReadStyles(strings.NewReader(text)); err == nil && len(styles) == 0 {
			t.Error("neither styles nor an error")
		}
	})
}

func TestWiringShowsAbovePiledLayers(t *testing.T) {
	var lines string
	for layer := range 6 {
		lines += fmt.Sprintf("rectangle top %d/0 0 0 100000 50 array=1,1000;0,0;0,100\n", layer+1)
	}
	at := draw(t, parse(t, lines+"rectangle top 10/0 0 0 20000 40 array=1,200;0,0;0,100"), Options{})
	light := func(c color.NRGBA) int { return int(c.R) + int(c.G) + int(c.B) }
	if wired, bare := at(10, 10), at(60, 60); light(wired) > light(bare)-200 || bare == white {
		t.Errorf("the wired corner is %v, and the rest %v", wired, bare)
	}
}

func TestMarksShowInEveryInstance(t *testing.T) {
	records := parse(t, "rectangle leaf 1/0 0 0 20000 20000\nrectangle leaf 99/0 10000 10000 1 1\nplacement top - 0 0 leaf array=2,1;50000,0;0,0")
	at := draw(t, records, Options{Window: square(0, 1e5), Marks: []Mark{{Layer: layout.Layer{Number: 99}, Colour: canvas.Red}}})
	if rest := at(17, 17); at(12, 10) != canvas.Red || at(58, 10) != canvas.Red || rest.R != rest.B || rest == white {
		t.Errorf("the marks are %v and %v, and the layout %v", at(12, 10), at(58, 10), rest)
	}
}

// Small shapes cost steps, and large ones pixels, of which few steps are many.
func TestCellsThatDoubleAtEveryLevel(t *testing.T) {
	for side, steps := range map[int]int64{10: 5e6, 100: 1e6, 2000: 3e5} {
		lines := fmt.Sprintf("rectangle c0 1/0 0 0 %d %[1]d\n", side)
		for i := int64(1); i <= 32; i++ {
			lines += fmt.Sprintf("placement c%d - 0 0 c%d\nplacement c%[1]d - %[3]d %[4]d c%[2]d angle=90\n", i, i-1, 20*i, 60*i)
		}
		options := Options{Pixels: 300, Format: canvas.PNG}
		options.Store.Limits.Copies = steps
		var file strings.Builder
		if _, err := Run(&file, parse(t, lines).Source(), options); err != nil || file.Len() < 2000 {
			t.Errorf("with a side of %d: %d bytes, %v", side, file.Len(), err)
		}
	}
}
