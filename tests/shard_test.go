package tests

import (
	"bytes"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
	o "github.com/oasispipe/oasispipe/internal/testkit/oasisbytes"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const cutInThree = `for k in 1 2 3; do oasisread --shard $k/3 chip.gds | lzpat -q | repenc -q -o part$k.ops; done`

func TestShardsUnderGNUParallel(t *testing.T) {
	t.Parallel()
	testkit.Need(t, "parallel")
	sh := withSample(t)
	sh.run(`PARALLEL_HOME=. parallel --halt now,fail=1 'oasisread --shard {}/4 chip.gds | lzpat | repenc -o part{}.ops' ::: 1 2 3 4`)
	sh.run("oasiswrite --strict part?.ops -o joined.oas && oasisread --check joined.oas && oasiscmp chip.gds joined.oas")
	testkit.Judge(t, "same", sh.path("chip.gds"), sh.path("joined.oas"))
}

func TestSplitWritesAllShardsFromOneReading(t *testing.T) {
	t.Parallel()
	sh := withSample(t)
	sh.run("cat chip.gds | oasisread --strict --split 3 -o 'shard{}.ops'")
	sh.run("for k in 1 2 3; do oasisread --shard $k/3 chip.gds | cmp - shard$k.ops; done")
	sh.run("oasisread --split 12 --layers 1-8 chip.gds -o 'low{}.ops.gz' && gzip -t low12.ops.gz")
	sh.run("oasiswrite low*.ops.gz -o low.oas && oasisread --layers 1-8 chip.gds | oasiscmp - low.oas")
	sh.run("oasiswrite shard?.ops -o all.oas")
	testkit.Judge(t, "same", sh.path("chip.gds"), sh.path("all.oas"))
}

func TestSplitWritesAllShardsOrNone(t *testing.T) {
	t.Parallel()
	sh := withSample(t)
	sh.run("head -c 9000 chip.gds > cut.gds && cp chip.gds in2 && mkdir 1 2")
	before := sh.run("ls -AR; cksum in2").stdout
	for arguments, message := range map[string]string{
		"--split 3 chip.gds":                        "needs -o with {}",
		"--split 3 chip.gds -o s.ops":               "needs -o with {}",
		"--split 0 chip.gds -o s{}.ops":             "between 1 and 4096",
		"--split 4097 chip.gds -o s{}.ops":          "between 1 and 4096",
		"--split 3 --shard 1/3 chip.gds -o s{}.ops": "cannot go with --shard",
		"--split 3 --check chip.gds":                "cannot go with --split",
		"--split 3 chip.gds -o s{}.svg":             "s1.svg",
		"--split 3 chip.gds -o {}/s.ops":            "3/s.ops",
		"--split 3 cut.gds -o s{}.ops":              "cut.gds",
		"--split 3 in2 -o in{}":                     "in2",
		"--split 3 --strict chip.gds -o s{}.oas":    "one shard",
	} {
		sh.expect(2, message, "oasisread $1", arguments)
		if after := sh.run("ls -AR; cksum in2").stdout; after != before {
			t.Fatalf("%s leaves\n%s", arguments, after)
		}
	}
}

func TestShardsJoinInAnyOrderOrNotAtAll(t *testing.T) {
	t.Parallel()
	sh := withSample(t)
	sh.run(cutInThree)
	sh.run("oasiswrite part1.ops part2.ops part3.ops -o a.oas && oasiswrite part3.ops - <(cat part2.ops) -o b.oas < part1.ops")
	testkit.Same(t, sh.load("chip.gds"), sh.load("a.oas"))
	if !bytes.Equal(sh.read("a.oas"), sh.read("b.oas")) {
		t.Error("the order of the shards changes the file")
	}
	sh.run("oasisread --shard 3/3 --drop-texts --layers 1-2 chip.gds -o other.ops && head -c 90 part3.ops > cut.ops")
	for inputs, message := range map[string]string{
		"part1.ops part3.ops":                     "shard 2/3 is missing",
		"part1.ops part2.ops part3.ops part2.ops": "shard 2/3 is given twice",
		"part1.ops part2.ops other.ops":           "shards of different layouts",
		"part1.ops part2.ops part3.ops chip.gds":  "chip.gds is a whole layout",
		"part1.ops part2.ops cut.ops":             "cut.ops: byte",
		"- -":                                     "only one of the inputs",
	} {
		refuses(sh, message, `oasiswrite $1 -o "$2"`, inputs, "out.oas")
	}
	sh.expect(0, "warning: the file holds one shard", "oasiswrite part1.ops -o one.oas")
	sh.write("nested.oas", []byte(o.Top(o.Place("A", 0, 0), o.Cell("A"), o.Rect(1, 1, 0, 0))))
	sh.expect(2, "flatten first", "oasisread --shard 1/2 nested.oas | oasisread --flatten -o flat.ops")
	sh.expect(2, "shard 1/3 already", "oasisread --shard 1/2 part1.ops -o again.ops")
	for _, bad := range []string{"0/4", "5/4", "4", "a/b", "1/0"} {
		sh.expect(2, "is not K/N", `oasisread --shard "$1" chip.gds -o bad.ops`, bad)
	}
}

func TestJoiningShrunkBlocksChangesNoShape(t *testing.T) {
	t.Parallel()
	sh := withSample(t)
	sh.run("oasisread --drop-texts --layers 1-3 chip.gds -o less.ops && lzpat less.ops | repenc | oasiswrite -o b.oas")
	sh.run("lzpat chip.gds | repenc | oasiswrite -o a.oas && oasiswrite --strict a.oas chip.gds -o once.oas && oasiscmp chip.gds once.oas")
	sh.expect(0, `cell "chip" of b.oas becomes "chip$1"`, "oasiswrite a.oas b.oas -o both.gds")
	want := sh.load("chip.gds")
	for _, record := range sh.load("less.ops")[1:] {
		if _, ok := record.(*layout.Cell); ok {
			record = &layout.Cell{Name: "chip$1"}
		}
		want = append(want, record)
	}
	testkit.Same(t, want, sh.load("both.gds"))
}
