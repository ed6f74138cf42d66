package tests

import (
	"fmt"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// Peaks are for benchmarks. What a test can see is that the budget arrives: a
// small one makes a command spill to disk, or refuse, where a large one does not.
func TestEveryCommandHeedsItsMemory(t *testing.T) {
	t.Parallel()
	sh := withSample(t)
	// The window of this frame is 1 GiB, which a reader under a small budget must refuse.
	frame := []byte{0x28, 0xb5, 0x2f, 0xfd, 0, 20 << 3}
	for rest := sh.read("chip.gds"); len(rest) > 0; {
		n := min(len(rest), 1<<16)
		header := n << 3
		if n == len(rest) {
			header |= 1
		}
		frame = append(frame, byte(header), byte(header>>8), byte(header>>16))
		frame = append(frame, rest[:n]...)
		rest = rest[n:]
	}
	sh.write("wide.gds.zst", frame)
	more := map[string]string{
		"fillgen":   "--check --layer 8/0 --window 20",
		"layerop":   "'99/0 = 1/0' -o out",
		"maskcolor": "--layer 8/0 --dmin 0.1 -o out",
		"oasiscmp":  "chip.gds",
		"oasisplot": "-o out.png",
	}
	for _, name := range commandNames(t) {
		if !strings.Contains(sh.run(name+" --help").stdout, "--memory") {
			continue
		}
		command := fmt.Sprint(name, " ", more[name], " wide.gds.zst >/dev/null --memory ")
		if r := sh.try(command + "8G"); r.status != 0 {
			t.Errorf("%s8G: %s", command, r.stderr)
		}
		if r := sh.try(command + "128M"); r.status != 2 || !strings.Contains(r.stderr, "--memory") {
			t.Errorf("%s128M: status %d: %s", command, r.status, r.stderr)
		}
	}
}

// Without a folder for temporary files, a command works only while all fits in its budget.
func TestASmallBudgetSpills(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	records := pipe.Buffer{&layout.Header{Unit: 1000}}
	for i := range 200 {
		bulk := layout.Shape{Kind: layout.Text, Text: fmt.Sprint(i, strings.Repeat("x", 60000))}
		records = append(records, &layout.Cell{Name: fmt.Sprint("c", i)}, &layout.Element{Shape: bulk, At: []geom.Point{{}}})
		records = append(records, &layout.Element{Shape: layout.Shape{Kind: layout.Rect, Size: geom.Pt(9, 9)}, At: []geom.Point{{}}})
	}
	sh.save("bulk.ops", records)
	for _, command := range []string{
		"oasiswrite --format cif", "lzpat --decode", "oasisstat", "gatepack -o out.ops",
		"oasiscmp --flat bulk.ops", "fillgen --cell c0 --layer 0/0 --fill-layer 1/1 --size 1 --pitch 2 --max --area 0,0,4,4",
	} {
		script := "TMPDIR=absent " + command + " bulk.ops >/dev/null --memory "
		if r := sh.try(script + "8G"); r.status != 0 {
			t.Errorf("%s8G: %s", script, r.stderr)
		}
		if r := sh.try(script + "128M"); r.status != 2 || !strings.Contains(r.stderr, "absent") {
			t.Errorf("%s128M: status %d: %s", script, r.status, r.stderr)
		}
	}
}
