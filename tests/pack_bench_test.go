package tests

import (
	"path/filepath"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
)

// BenchmarkPackSizes makes the sizes of docs/archive.md, and fails where a rival's file is the smaller.
func BenchmarkPackSizes(b *testing.B) {
	testkit.Need(b, "xz")
	for _, row := range testkit.Table(b, "corpus/BASELINE.tsv") {
		b.Run(row["file"]+"/"+row["form"], func(b *testing.B) {
			sh := newShell(b)
			prepare := `oasiswrite "$1" -o in.gds`
			if row["form"] == "flat" {
				prepare = `oasisread --flatten "$1" | oasiswrite -o in.gds`
			}
			sh.run(prepare, testkit.Shared(b, "corpus/"+row["file"]))
			ours := rivalSize(sh, "oasispack in.gds")
			b.ReportMetric(float64(ours), "bytes")
			for name, script := range map[string]string{"oasis": "oasisshrink --add-cells in.gds", "tokens": "polytok --sort in.gds", "xz": "xz -9 < in.gds"} {
				rival := rivalSize(sh, script)
				b.ReportMetric(float64(rival)/float64(ours), name+"/ours")
				if rival <= ours {
					b.Errorf("%s takes %d bytes, and we %d", name, rival, ours)
				}
			}
		})
	}
}

// BenchmarkPackSpeed sets the CPU time for routed logic beside that of xz.
func BenchmarkPackSpeed(b *testing.B) {
	testkit.Need(b, "xz")
	sh := newShell(b)
	sh.run(`oasiswrite "$1" -o in.gds`, testkit.Shared(b, "corpus/sky130-gpu.oas"))
	packing := timedCPU(sh, "oasispack in.gds -o x.opk").Seconds()
	b.ReportMetric(packing/timedCPU(sh, "xz -6 -T1 < in.gds > x.xz").Seconds(), "pack/xz")
	b.ReportMetric(timedCPU(sh, "oasispack -d x.opk -o back.gds").Seconds()/packing, "unpack/pack")
}

// BenchmarkPackShuttle packs a whole shuttle, and takes out a middling member and the largest.
func BenchmarkPackShuttle(b *testing.B) {
	sh := newShell(b)
	packing := timedCPU(sh, "oasispack '"+testkit.Shared(b, "shuttle")+"'/*.oas -o x.opk").Seconds()
	b.ReportMetric(float64(len(sh.read("x.opk"))), "bytes")
	for metric, member := range map[string]string{"middling/pack": "tt_um_Xelef2000.oas", "largest/pack": "tt_um_kianV_rv32ima_uLinux_SoC.oas"} {
		b.ReportMetric(timedCPU(sh, "oasispack -d x.opk "+member+" -o one.oas").Seconds()/packing, metric)
		sh.run(`oasiscmp "$1" one.oas`, filepath.Join(testkit.Shared(b, "shuttle"), member))
	}
}
