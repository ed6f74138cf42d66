package canvas

import (
	"bytes"
	"encoding/xml"
	"image"
	"image/color"
	"image/png"
	"math"
	"testing"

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
		x, y := float64(pixel.X)+(float64(i%n)+0.5)/n, float64(pixel.Y)+(float64(i/n)+0.5)/n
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
