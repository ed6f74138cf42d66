package mine

import (
	"slices"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

func records(top []*layout.Element, patterns []Pattern) pipe.Buffer {
	out := pipe.Buffer{&layout.Header{Unit: 1000}}
	for _, p := range append(patterns, Pattern{Name: "top", Elements: top}) {
		out = append(out, &layout.Cell{Name: p.Name, Pattern: p.Name != "top"})
		for _, e := range p.Elements {
			out = append(out, e)
		}
	}
	return out
}

func TestPatternWhoseBodyBecomesAnOlderArrayKeepsItsShapes(t *testing.T) {
	square := layout.Shape{Kind: layout.Rect, Size: geom.Pt(10, 10)}
	block := &layout.Repetition{N: leastFolded / 2, M: 2, A: geom.Pt(30, 0), B: geom.Pt(0, 40)}
	blocks := &layout.Element{Shape: square, At: []geom.Point{{X: 7, Y: 500}, {X: 90, Y: 1300}}, Rep: block}
	cell := []*layout.Element{{Shape: square, At: slices.Collect(blocks.Copies())}, {Shape: square, At: make([]geom.Point, 1), Rep: block}}
	want := records(cell, nil)

	m := &miner{ctx: t.Context(), catalogue: catalogue{known: map[string]class{}}, options: Options{Strategy: Standard, Name: func(name string) string { return name }}}
	m.load([][]*layout.Element{cell})
	m.settle(0)
	singles := m.groups[0]
	var members []member
	for offset := range block.All() {
		members = append(members, member{singles.class, offset.Mul(2)})
	}
	m.keep(m.try(&anchor{groups: []*group{singles}, class: singles.class, frames: []geom.Orient{0}}, members))
	m.settle(0)
	m.settle(leastFolded)
	if body := m.spaces[1].groups; len(body) != 1 || m.kindOf(body[0].class).array == nil {
		t.Fatal("the body was not folded")
	}
	patterns := m.emit(m.spaces[:1])
	testkit.Same(t, want, records(m.spaces[0].out, patterns))
}
