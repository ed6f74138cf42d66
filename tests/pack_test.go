package tests

import (
	"crypto/sha256"
	"encoding/hex"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
)

func TestPackGivesTheLayoutBack(t *testing.T) {
	t.Parallel()
	sh := withSample(t)
	sh.run(`oasispack chip.gds -o chip.opk; oasispack -t chip.opk; oasiscmp --strict chip.gds chip.opk
		oasispack -d < chip.opk > own; oasisread --check own; test "$(head -c 4 own | od -An -tx1)" = " 00 06 00 02"
		oasispack -d chip.opk -o back.oas; head -c 11 back.oas | grep -q SEMI-OASIS
		oasisread chip.gds | oasispack --name staged.oas | oasisread | oasiswrite -o written.opk
		oasiscmp chip.gds written.opk
		GOMAXPROCS=1 oasispack chip.gds | cmp - chip.opk`)
	if ours, rival := len(sh.read("chip.opk")), rivalSize(sh, "oasisshrink --add-cells chip.gds"); ours >= rival {
		t.Errorf("%d bytes are no fewer than OASIS's %d", ours, rival)
	}
	testkit.Judge(t, "same", sh.path("chip.gds"), sh.path("back.oas"))
}

func TestPackGivesTheBytesBack(t *testing.T) {
	t.Parallel()
	sh := withSample(t)
	sh.run(`gzip -k chip.gds; echo "no layout" > notes.txt
		oasispack --exact chip.gds chip.gds.gz notes.txt -o all.opk
		oasispack -d all.opk -C out; for f in chip.gds chip.gds.gz notes.txt; do cmp $f out/$f; done
		oasispack -d all.opk chip.gds.gz -o plain.gds; cmp plain.gds chip.gds
		oasispack -d all.opk chip.gds -o again.gds.gz; gunzip < again.gds.gz | cmp - chip.gds
		oasispack -d all.opk chip.gds -o other.oas; oasiscmp other.oas all.opk:chip.gds.gz`)
	sh.run("oasispack -l --json all.opk >listing.json")
	listing := readFigures[packListing](sh, "listing.json")
	if listing.Bytes != len(sh.read("all.opk")) || len(listing.Members) != 3 || listing.Members[0].Format != "gds" {
		t.Fatalf("%+v", listing)
	}
	for _, m := range listing.Members {
		original := sh.read(m.Name)
		if sum := sha256.Sum256(original); m.SHA256 != hex.EncodeToString(sum[:]) || m.Bytes != len(original) || !m.Exact {
			t.Errorf("%+v", m)
		}
	}
}

func TestPackLosesNoFile(t *testing.T) {
	t.Parallel()
	sh := withSample(t)
	sh.run(`mkdir v1 v2 out elsewhere; cp chip.gds v1; cp chip.gds v2; oasispack v1/chip.gds v2/chip.gds -o two.opk; cp two.opk before
		ln -s ../elsewhere out/v1; echo mine > notes.txt`)
	sh.expect(2, "never replaced", "oasispack --exact before -o before")
	sh.expect(2, "never replaced", "oasispack -d two.opk v1/chip.gds -o two.opk")
	sh.expect(2, "add -d to unpack", "oasispack two.opk -o chip.gds")
	sh.expect(2, "--exact packs any file", "oasispack --append chip.gds notes.txt -o two.opk")
	sh.expect(2, "no archive", "cp notes.txt n.opk; oasispack --append n.opk chip.gds")
	sh.expect(2, "name one", "oasisread two.opk -o x.ops")
	sh.expect(2, "v1/chip.gds", "oasispack -d two.opk -C out")
	sh.expect(2, "--force replaces it", "oasispack -d two.opk v2/chip.gds -C out")
	sh.run(`cmp two.opk before; test -z "$(ls -A elsewhere)"; oasiscmp chip.gds out/v2/chip.gds; test "$(cat notes.txt)" = mine`)
}

func TestPackNamesDamage(t *testing.T) {
	t.Parallel()
	sh := withSample(t)
	sh.save("other.ops", testkit.Random(1))
	sh.run(`oasispack chip.gds -o a.opk; oasispack --append a.opk other.ops; head -c -3 a.opk > cut.opk`)
	sh.expect(1, "cut.opk:other.ops: block 2, at byte ", "oasispack -t cut.opk")
	sh.expect(2, "is damaged", "oasispack -d cut.opk -C out")
	if got := strings.TrimSpace(sh.run("oasiscmp -q chip.gds out/chip.gds >&2; ls -A out").stdout); got != "chip.gds" {
		t.Errorf("the folder has %q", got)
	}
}

// packedSizes are the bytes that the layouts of docs/archive.md pack to.
var packedSizes = map[string]int{
	"corpus/ihp-stdcells.gds.gz":         17023,
	"corpus/ilt-target-gcd45.gds.gz":     5645,
	"corpus/qubit-chip.gds.gz":           13778,
	"archive/paths-and-via-cells.gds.gz": 37663,
	"archive/written-by-magic.gds.gz":    25519,
}

func TestPackCorpusSizes(t *testing.T) {
	t.Parallel()
	for name, size := range packedSizes {
		sh := newShell(t)
		sh.run(`oasispack "$1" -o x.opk; oasiscmp --strict "$1" x.opk`, testkit.Shared(t, name))
		if got := len(sh.read("x.opk")); got > size+size/100 {
			t.Errorf("%s takes %d bytes, and took %d", name, got, size)
		}
	}
}

func TestPackCorpusComesBack(t *testing.T) {
	testkit.Long(t)
	for _, row := range testkit.Table(t, "corpus/MANIFEST.tsv") {
		t.Run(row["file"], func(t *testing.T) {
			newShell(t).run(`oasispack "$1" | oasiscmp --strict "$1" -
				gzip -dcf "$1" > plain; oasispack --exact plain | oasispack -d | cmp - plain`, testkit.Shared(t, "corpus/"+row["file"]))
		})
	}
}

func TestPackReportsWhatItAdded(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	sh.save("a.ops", testkit.Random(2))
	sh.run(`oasispack a.ops -o a.opk; cp a.opk before; oasispack --append a.ops -o a.opk --report r.json`)
	size := len(sh.read("a.opk"))
	want := packReport{Members: 1, InputBytes: len(sh.read("a.ops")), OutputBytes: size, AddedBytes: size - len(sh.read("before"))}
	if got := readFigures[packReport](sh, "r.json"); got != want || got.AddedBytes > 80 {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
