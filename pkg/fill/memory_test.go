package fill

import (
	"errors"
	"testing"

	"github.com/oasispipe/oasispipe/internal/oasis/reptype"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A chequerboard of design leaves free sites of which no two are neighbours.
func TestScatteredFillKeepsTheMemory(t *testing.T) {
	fillBoard := func(side int64, amounts Amounts) (Report, error) {
		board := &layout.Element{
			Shape: rectangle(metal, geom.Pt(10, 10)),
			At:    []geom.Point{{}, geom.Pt(10, 10)},
			Rep:   &layout.Repetition{N: side / 2, M: side / 2, A: geom.Pt(20, 0), B: geom.Pt(0, 20)},
		}
		in := pipe.Buffer{&layout.Header{Unit: 1}, &layout.Cell{Name: "top"}, board}
		rule := Rule{FillLayer: dummy, Squares: []Square{{Size: 8, Pitch: 10}}, Max: true, Amounts: amounts, Types: 1 << reptype.List}
		discard := layout.SinkFunc(func(layout.Record) error { return nil })
		return Run(discard, in.Source(), Options{Rules: []Rule{rule}, Memory: memory.Least})
	}
	for _, amounts := range []Amounts{ByWindow, Fixed} {
		if report, err := fillBoard(400, amounts); err != nil || report.Layers[0].Squares != 400*400/2 {
			t.Errorf("amounts %d: a small board gives %+v, %v", amounts, report, err)
		}
	}
	_, err := fillBoard(1200, ByWindow)
	if limit, ok := errors.AsType[*layout.LimitError](err); !ok || limit.Flag != "memory" {
		t.Errorf("a large board gives %v", err)
	}
}

func TestSizesAndReportedWindowsShareTheMemory(t *testing.T) {
	die := &layout.Element{Shape: rectangle(metal, geom.Pt(1, 1)), At: []geom.Point{{}, geom.Pt(99_999, 99_999)}}
	in := pipe.Buffer{&layout.Header{Unit: 1}, &layout.Cell{Name: "top"}, die}
	windows := Rule{FillLayer: dummy, Window: 400}
	sizes := Rule{FillLayer: dummy, Max: true, Squares: []Square{{Size: 5, Pitch: 10}, {Size: 6, Pitch: 10}, {Size: 7, Pitch: 10}}}
	for what, options := range map[string]Options{
		"windows in the report":       {Rules: []Rule{windows, windows}, Check: true, Price: true, Memory: memory.Least},
		"pairs of sites of all sizes": {Rules: []Rule{sizes}, Memory: memory.Least},
	} {
		_, err := Run(new(pipe.Buffer), in.Source(), options)
		if limit, ok := errors.AsType[*layout.LimitError](err); !ok || limit.What != what {
			t.Errorf("too many %s give %v", what, err)
		}
	}
}
