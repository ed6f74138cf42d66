package tests

import (
	"path/filepath"
	"testing"

	"github.com/oasispipe/oasispipe/internal/samplechip"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// expectEdit checks that out.oas is the sample with an edit of each element on a layer.
func (s shell) expectEdit(layer layout.Layer, edit func(*layout.Element)) {
	s.t.Helper()
	want := samplechip.Chip(sampleRows)
	edited := 0
	for _, record := range want {
		if e, ok := record.(*layout.Element); ok && e.Layer == layer {
			edit(e)
			edited++
		}
	}
	if edited == 0 {
		s.t.Fatalf("the sample has nothing on %v", layer)
	}
	testkit.Same(s.t, want, s.load("out.oas"))
}

// The stage is built in a module of its own, which can import public packages only.
func TestOwnStageInGo(t *testing.T) {
	t.Parallel()
	sh := withSample(t)
	sh.run(`cp "$1/examples/relayer/main.go" .; go mod init example.com/relayer; go work init . "$1"; go build
		oasisread chip.gds | lzpat | ./relayer | repenc | oasiswrite -o out.oas`, testkit.Root(t))
	sh.expectEdit(layout.Layer{Number: 10, Type: 22}, func(e *layout.Element) { e.Layer.Type = 0 })
	sh.expect(2, "oasiswrite: ", "set +o pipefail; oasisread chip.gds | head -c -3 | ./relayer | oasiswrite -o cut.oas")
}

func TestOwnStageInAwk(t *testing.T) {
	t.Parallel()
	testkit.Need(t, "awk")
	sh := withSample(t)
	script := filepath.Join(testkit.Root(t), "examples", "grow.awk")
	sh.run(`lzpat chip.gds | repenc | oasisstat --dump | awk -v layer=6/0 -v by=5 -f "$1" | oasiswrite -o out.oas`, script)
	sh.expectEdit(layout.Layer{Number: 6}, func(e *layout.Element) {
		e.At[0] = e.At[0].Sub(geom.Pt(5, 5))
		e.Size = e.Size.Add(geom.Pt(10, 10))
	})
	sh.write("far.txt", textLayout("rectangle top 6/0 3000000001 0 10 10"))
	sh.expect(0, "6/0 2999999996 -5 20 20", `awk -v layer=6/0 -v by=5 -f "$1" far.txt | oasisstat --dump`, script)
}
