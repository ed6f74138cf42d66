package tests

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/klauspost/compress/flate"

	"github.com/oasispipe/oasispipe/internal/oasis/decode"
	"github.com/oasispipe/oasispipe/internal/oasis/deflate"
	"github.com/oasispipe/oasispipe/internal/testkit"
)

// readTimeScript prints the least CPU seconds in which KLayout reads each of two files.
const readTimeScript = `
import sys, time, klayout.db as db
def seconds(path):
    layout, start = db.Layout(False), time.process_time()
    layout.read(path)
    return time.process_time() - start
print(*(min(seconds(path) for _ in range(3)) for path in sys.argv[1:]))
`

// BenchmarkOASISWriter measures the writer alone on what lzpat and repenc make
// of five layouts, and then its deflate encoder on all their blocks.
func BenchmarkOASISWriter(b *testing.B) {
	var blocks [][]byte
	for _, name := range []string{"ihp-stdcells.gds.gz", "qubit-chip.gds.gz", "gf180-sram.gds.gz", "sky130-rom.oas", "ihp-atari.oas"} {
		b.Run(strings.Split(name, ".")[0], func(b *testing.B) {
			sh := newShell(b)
			path := testkit.Shared(b, "corpus/"+name)
			sh.run(`oasisread "$1" | lzpat | repenc -o in.ops`, path)
			for _, effort := range []string{"1", "2", "3"} {
				cpu := timedCPU(sh, `oasiswrite in.ops --effort $1 -o $1.oas`, effort)
				b.ReportMetric(sh.size(effort+".oas"), "bytes-"+effort)
				b.ReportMetric(cpu.Seconds(), "cpu-s-"+effort)
			}
			testkit.Judge(b, "convert", path, sh.path("klayout.oas"))
			ours, theirs := askKLayout(b, readTimeScript, sh.path("2.oas"), sh.path("klayout.oas"))
			b.ReportMetric(ours/theirs, "read-time/klayout")
			blocks = append(blocks, inflatedBlocks(b, sh.read("2.oas"))...)
		})
	}
	var encoder deflate.Encoder
	for level, name := range []string{"fast", "brisk", "thorough", "smallest"} {
		measureDeflate(b, "deflate-"+name, blocks, func(data []byte) int { return len(encoder.Append(nil, data, deflate.Level(level))) })
	}
	for _, level := range []int{6, 9} {
		var packed bytes.Buffer
		rival, _ := flate.NewWriter(&packed, level) // The level is valid, and a Buffer cannot fail.
		measureDeflate(b, fmt.Sprint("klauspost-", level), blocks, func(data []byte) int {
			packed.Reset()
			rival.Reset(&packed)
			_, _ = rival.Write(data)
			_ = rival.Close()
			return packed.Len()
		})
	}
}

// inflatedBlocks returns the content of each CBLOCK of a file.
func inflatedBlocks(b *testing.B, file []byte) (blocks [][]byte) {
	testkit.Read(b, decode.NewReader(bytes.NewReader(file), int64(len(file)), decode.Options{Trace: func(s decode.Span) {
		if s.Inflated == 0 {
			return
		}
		record := file[s.Offset:]
		for range 4 { // ID, method and the two sizes
			_, n := binary.Uvarint(record)
			record = record[n:]
		}
		data, err := io.ReadAll(flate.NewReader(bytes.NewReader(record)))
		if err != nil {
			b.Fatal(err)
		}
		blocks = append(blocks, data)
	}}))
	return blocks
}

func measureDeflate(b *testing.B, name string, blocks [][]byte, size func([]byte) int) {
	b.Run(name, func(b *testing.B) {
		cpu := func() float64 {
			var usage syscall.Rusage
			if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
				b.Fatal(err)
			}
			return time.Duration(usage.Utime.Nano() + usage.Stime.Nano()).Seconds()
		}
		start := cpu()
		raw := 0
		packed := 0
		for _, data := range blocks {
			raw, packed = raw+len(data), packed+size(data)
		}
		b.ReportMetric(float64(packed), "bytes")
		b.ReportMetric(float64(raw)/1e6/(cpu()-start), "MB/cpu-s")
	})
}
