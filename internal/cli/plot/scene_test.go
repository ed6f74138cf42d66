package plot

import (
	"fmt"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/cli/canvas"
)

func TestCellsThatAreDrawnAgainKeepToTheirShareOfMemory(t *testing.T) {
	var lines strings.Builder
	for cell, shapes := range map[string]int{"large": 900, "a": 50, "b": 50, "c": 50} {
		for i := range shapes {
			fmt.Fprintf(&lines, "rectangle %s 1/0 0 0 %d 1000\n", cell, 1000+i)
		}
		fmt.Fprintf(&lines, "placement top - 0 0 %[1]s\nplacement top - 9 0 %[1]s\n", cell)
	}
	l, err := load(parse(t, lines.String()).Source(), Options{Store: store.Options{Memory: 1 << 20}})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = l.Close() }()
	top := l.Node("top")
	colours, err := newPalette(l, top)
	if err != nil {
		t.Fatal(err)
	}
	s := newScene(l, colours)
	defer func() { _ = s.developed.Close() }()
	if _, err := s.draw(canvas.New(canvas.SVG, l.boxes[top.Index], pixels), top); err != nil {
		t.Fatal(err)
	}
	var kept int64
	for _, items := range s.items {
		for i := range items {
			kept += items[i].bytes()
		}
	}
	if kept == 0 || kept > s.itemRoom {
		t.Errorf("%d bytes are kept, in a room of %d", kept, s.itemRoom)
	}
}
