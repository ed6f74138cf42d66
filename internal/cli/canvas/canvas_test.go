package canvas

import (
	"bytes"
	"encoding/xml"
	"image"
	"image/color"
	"image/png"
	"math"
	"strings"
	"testing"

	"golang.org/x/image/vector"

	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
)

func TestCoverMatchesPointSampling(t *testing.T) {
	size := image.Pt(12, 9)
	scanner := NewScanner(size)
	for seed := range 200 {
		random := testkit.Rand(seed)
		triangle := make([]XY, 3)
		for i := range triangle {
			triangle[i] = XY{random.Float64()*40 - 14, random.Float64()*40 - 15}
		}
		got := map[image.Point]float32{}
		scanner.Fill(Clip(triangle, size), func(x, y int, cover []float32) {
			for i, c := range cover {
				got[image.Pt(x+i, y)] = c
			}
		})
		for i := range size.X * size.Y {
			pixel := image.Pt(i%size.X, i/size.X)
			if want := sampled(triangle, pixel); math.Abs(want-float64(got[pixel])) > 0.04 {
				t.Fatalf("seed %d: pixel %v is covered %.3f, want %.3f", seed, pixel, got[pixel], want)
			}
		}
	}
}

func sampled(triangle []XY, pixel image.Point) (cover float64) {
	const n = 24
	for i := range n * n {
		x := float64(pixel.X) + (float64(i%n)+0.5)/n
		y := float64(pixel.Y) + (float64(i/n)+0.5)/n
		left := 0
		for k, p := range triangle {
			if q := triangle[(k+1)%3]; (q.X-p.X)*(y-p.Y) > (q.Y-p.Y)*(x-p.X) {
				left++
			}
		}
		if left%3 == 0 {
			cover += 1.0 / (n * n)
		}
	}
	return cover
}

func TestYPointsUp(t *testing.T) {
	c := New(PNG, geom.Box{Max: geom.Pt(200, 100)}, 216)
	c.Box(geom.Box{Min: geom.Pt(-1e15, -1e15), Max: geom.Pt(50, 50)}, Paint{Fill: Red})
	var file bytes.Buffer
	if err := c.Encode(&file); err != nil {
		t.Fatal(err)
	}
	picture, err := png.Decode(&file)
	if err != nil {
		t.Fatal(err)
	}
	white := color.NRGBA{R: 255, G: 255, B: 255, A: 255}
	for at, want := range map[image.Point]color.NRGBA{{57, 58}: Red, {0, 115}: Red, {58, 58}: white, {57, 57}: white} {
		if got := color.NRGBAModel.Convert(picture.At(at.X, at.Y)); got != want {
			t.Errorf("pixel %v is %v, want %v", at, got, want)
		}
	}
}

func TestTextStaysText(t *testing.T) {
	const text = "</text><script>&\"\x00\xff"
	window := geom.Box{Max: geom.Pt(10, 10)}
	c := New(SVG, window, 400)
	c.Box(window, Paint{Fill: Colour(0), Line: Black})
	c.Label(window, text)
	c.Key(Colour(11), text)
	var file bytes.Buffer
	if err := c.Encode(&file); err != nil {
		t.Fatal(err)
	}
	var parsed struct {
		Label string `xml:"svg>text"`
		Key   string `xml:"text"`
	}
	const want = "</text><script>&\"\ufffd\ufffd"
	if err := xml.Unmarshal(file.Bytes(), &parsed); err != nil || parsed.Label != want || parsed.Key != want {
		t.Fatalf("%q, %v in\n%s", parsed, err, &file)
	}
}

func TestBandsLeaveNoSeam(t *testing.T) {
	window := geom.Box{Max: geom.Pt(1, 1)}
	c := New(PNG, window, 1500)
	c.Polygon([]geom.Point{{}, {X: 1}, {X: 1, Y: 1}}, Paint{Fill: Red})
	var file bytes.Buffer
	if err := c.Encode(&file); err != nil {
		t.Fatal(err)
	}
	picture, err := png.Decode(&file)
	if err != nil {
		t.Fatal(err)
	}
	for y := margin + 2; y < 1500-margin; y++ {
		diagonal := 1499 - y
		_, inside, _, _ := picture.At(diagonal+1, y).RGBA()
		_, outside, _, _ := picture.At(diagonal-1, y).RGBA()
		if inside != 0 || outside != 0xffff {
			t.Fatalf("row %d has green %d within the edge and %d beyond it", y, inside, outside)
		}
	}
}

func TestScaleBarHasItsLength(t *testing.T) {
	// The window is 1000 pixels wide.
	for width, want := range map[int64]string{
		40_000:     `"M8 24H133V`,
		10_000_000: `"M8 24H108V`,
		300:        `"M8 24H175V`,
	} {
		c := New(SVG, geom.Box{Max: geom.Pt(width, 0)}, 1016)
		c.ScaleBar(1000)
		var file strings.Builder
		if err := c.Encode(&file); err != nil {
			t.Fatal(err)
		}
		label := map[int64]string{40_000: ">5 um<", 10_000_000: ">1 mm<", 300: ">50 nm<"}[width]
		if !strings.Contains(file.String(), want) || !strings.Contains(file.String(), label) {
			t.Errorf("for %d units, no bar of %s in\n%s", width, label, &file)
		}
	}
}

// BenchmarkOutline fills a long slanted wire with a Scanner and with x/image/vector.
func BenchmarkOutline(b *testing.B) {
	size := image.Pt(1000, 1000)
	wire := []XY{{0, 3}, {3, 0}, {1000, 997}, {997, 1000}}
	b.Run("scanner", func(b *testing.B) {
		scanner := NewScanner(size)
		for b.Loop() {
			scanner.Fill(wire, func(int, int, []float32) {})
		}
	})
	b.Run("vector", func(b *testing.B) {
		rasterizer := vector.NewRasterizer(size.X, size.Y)
		cover := image.NewAlpha(image.Rectangle{Max: size})
		for b.Loop() {
			rasterizer.Reset(size.X, size.Y)
			rasterizer.MoveTo(float32(wire[3].X), float32(wire[3].Y))
			for _, p := range wire {
				rasterizer.LineTo(float32(p.X), float32(p.Y))
			}
			rasterizer.Draw(cover, cover.Rect, image.Opaque, image.Point{})
		}
	})
}
