package layout

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/pkg/geom"
)

func TestPathOfNoLengthKeepsItsAreaWhenTurned(t *testing.T) {
	path := Shape{Kind: Path, Points: []geom.Point{{}}, Width: 10, Begin: 2, End: 30}
	if got, shift := path.Oriented(1); got.Kind != Rect || got.Size != geom.Pt(10, 32) || shift != geom.Pt(-5, -2) {
		t.Errorf("got %+v at %v", got, shift)
	}
	if got, _ := path.Oriented(geom.Mirror); got.Kind != Path {
		t.Errorf("mirrored, it is a %v", got.Kind)
	}
	path.Width = 9
	if got, shift := path.Oriented(1); got.Size != geom.Pt(10, 32) || shift != geom.Pt(-5, -2) {
		t.Errorf("with an odd width, got %+v at %v", got, shift)
	}
}

func TestValidateSeesEveryWayToOverflow(t *testing.T) {
	const far = geom.MaxCoord
	square := Shape{Kind: Rect, Size: geom.Pt(1, 1)}
	origin := []geom.Point{{}}
	for name, e := range map[string]Element{
		"position":        {Shape: square, At: []geom.Point{{X: math.MinInt64}}},
		"position + size": {Shape: square, At: []geom.Point{{X: far}}},
		"lattice":         {Shape: square, At: origin, Rep: &Repetition{N: 1<<32 + 1, M: 1, A: geom.Pt(1<<32, 0)}},
		"both steps":      {Shape: square, At: origin, Rep: &Repetition{N: 2, M: 2, A: geom.Pt(far-1, 0), B: geom.Pt(far-1, 1)}},
		"list":            {Shape: square, At: []geom.Point{{Y: -9}}, Rep: &Repetition{Offsets: []geom.Point{{}, {Y: -far}}}},
		"path width":      {Shape: Shape{Kind: Path, Points: origin, Width: far}, At: []geom.Point{{Y: far}}},
	} {
		if err := e.Validate(); !errors.Is(err, ErrOverflow) {
			t.Errorf("%s: %v", name, err)
		}
	}
	if err := (&Element{Shape: square, At: []geom.Point{{X: far - 1, Y: -far}}}).Validate(); err != nil {
		t.Error(err)
	}
}

// SplitMix64's published first numbers for the seed 0 start with E220, 6E78,
// 06C4 and F88B, so the draws among 4, 3, 2 and 1 sites are 3, 1, 0 and 0.
func TestSampleUnfoldsAsSpecified(t *testing.T) {
	s := Sample{Sites: Repetition{N: 5, M: 1, A: geom.Pt(10, 0)}, Free: []byte{0b11101}, Count: 2}
	if got, err := s.Unfold(); err != nil || !slices.Equal(got, []geom.Point{{X: 20}, {X: 30}}) {
		t.Errorf("got %v, %v", got, err)
	}
}
