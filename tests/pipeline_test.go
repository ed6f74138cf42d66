package tests

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	shrinking  = `oasisread "$1" | lzpat | repenc | oasiswrite -o small.oas`
	fracturing = `oasisread "$1" | monotone | rectmap | lzpat | repenc | oasiswrite -o mask.oas`
)

func number(t testing.TB, text string) int {
	t.Helper()
	n, err := strconv.Atoi(text)
	if err != nil {
		t.Fatal(err)
	}
	return n
}

// Both pipelines run on every layout. KLayout judges those that it flattens in
// seconds and one large one, and the others in a long run.
func TestCorpusThroughBothPipelines(t *testing.T) {
	t.Parallel()
	flatShapes := map[string]int{}
	for _, row := range testkit.Table(t, "corpus/MANIFEST.tsv") {
		flatShapes[row["file"]] = number(t, row["flat_shapes"])
	}
	for _, row := range testkit.Table(t, "corpus/BASELINE.tsv") {
		if row["form"] != "stored" {
			continue
		}
		t.Run(row["file"], func(t *testing.T) {
			t.Parallel()
			sh := newShell(t)
			in := testkit.Shared(t, "corpus/"+row["file"])
			sh.run(shrinking+`; oasiscmp "$1" small.oas`, in)
			for _, rival := range []string{"gds_gzip6", "gds_zstd9", "klayout_best"} {
				if size := len(sh.read("small.oas")); size >= number(t, row[rival]) {
					t.Errorf("%d bytes, and %s has %s", size, rival, row[rival])
				}
			}
			t.Run("KLayout", func(t *testing.T) {
				if flatShapes[row["file"]] > 500_000 && row["file"] != largeInQuickRun {
					testkit.Long(t)
				}
				sh.t = t
				sh.run(fracturing, in)
				if flatShapes[row["file"]] > 10_000_000 { // too large for KLayout to flatten
					sh.run(`oasiscmp --area "$1" mask.oas
						for f in "$1" small.oas mask.oas; do oasisread --cell "$2" "$f" -o "part-${f##*/}.oas"; done`, in, sramPart)
					in = sh.path("part-" + row["file"] + ".oas")
					sh.run("mv part-small.oas.oas small.oas; mv part-mask.oas.oas mask.oas")
				}
				testkit.Judge(t, "same", in, sh.path("small.oas"))
				testkit.Judge(t, "xor", in, sh.path("mask.oas"))
			})
		})
	}
}

const (
	sramPart = "RM_IHPSG13_1P_COLUMN_512"
	// largeInQuickRun has 900,000 flat shapes.
	largeInQuickRun = "sky130-rom.oas"
)

func TestMiddleStagesInAnyOrder(t *testing.T) {
	t.Parallel()
	lossless := []string{
		"lzpat", "lzpat --add-cells", "lzpat --mine-texts", "lzpat --decode", "lzpat --method lz78 --min-repeat 2",
		"repenc", "repenc --method esbg", "repenc --method rsbg --types restricted", "oasiswrite | oasisread",
	}
	cutting := []string{"monotone", "monotone --axis y --cut scan", "rectmap", "rectmap --bits 16 --oversize split", "rectmap --l-shapes"}
	sh := newShell(t)
	questions := judgeQuestions{}
	for seed := range 60 {
		random := testkit.Rand(seed)
		stages := lossless
		if seed%2 == 1 {
			stages = slices.Concat(lossless, cutting, cutting)
		}
		in, out := fmt.Sprint(seed, "-in.oas"), fmt.Sprint(seed, "-out.oas")
		script := "oasisread " + in
		for range random.IntN(7) {
			script += " | " + stages[random.IntN(len(stages))]
		}
		sh.save(in, testkit.Random(seed))
		sh.run(script + " | oasiswrite -o " + out + "; oasisread --check " + out)
		if seed%2 == 1 {
			sh.run("oasiscmp --area " + in + " " + out)
			questions.ask("same", "near", sh.path(in), sh.path(out))
			continue
		}
		sh.run("oasiscmp " + in + " " + out)
		testkit.Same(t, testkit.Random(seed), sh.load(out))
		questions.ask("same", "same", sh.path(in), sh.path(out))
	}
	t.Run("KLayout", questions.judge)
}

func TestCutStreamFailsEveryLaterStage(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	sh.save("whole.ops", pipe.Buffer{&layout.Header{Unit: 1000}, &layout.Cell{Name: "A"}, &layout.Element{
		Shape: layout.Shape{Kind: layout.Rect, Size: geom.Pt(100, 50)}, At: []geom.Point{{}, {X: 200}},
	}})
	for n := range sh.read("whole.ops") {
		r := sh.run(`set +e +o pipefail
			head -c $1 whole.ops | monotone | rectmap | lzpat | repenc | oasiswrite -o out.oas
			echo "${PIPESTATUS[@]:1}"; ls -A`, fmt.Sprint(n))
		if r.stdout != "2 2 2 2 2\nwhole.ops\n" || strings.Count(r.stderr, "\n") != 5 {
			t.Fatalf("cut at %d: %s%s", n, r.stdout, r.stderr)
		}
	}
}

func TestSameBytesOnAnyCoresAndInOneProcess(t *testing.T) {
	t.Parallel()
	sh := withSample(t)
	sh.run(shrinking+`; GOMAXPROCS=1 oasisshrink chip.gds -o one.oas; GOMAXPROCS=7 oasisshrink <chip.gds >seven.oas`, "chip.gds")
	for _, name := range []string{"one.oas", "seven.oas"} {
		if !bytes.Equal(sh.read(name), sh.read("small.oas")) {
			t.Errorf("%s differs from the pipeline's file", name)
		}
	}
}

// The corpus has no magnified or any-angle placements.
func TestOffGridPlacementsAgainstKLayout(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	questions := judgeQuestions{}
	for seed := range 12 {
		records := slices.DeleteFunc(testkit.Random(seed), func(record layout.Record) bool {
			e, ok := record.(*layout.Element)
			return ok && (e.Kind == layout.Circle || e.Kind == layout.Path) // KLayout rounds their outlines, we their centres.
		})
		child := "cell0"
		for i, transform := range []geom.Transform{geom.NewTransform(true, 30, 1), geom.NewTransform(false, 90, 1.25), geom.NewTransform(true, -12.5, 0.7)} {
			parent := fmt.Sprint("turned", i)
			records = append(records, &layout.Cell{Name: parent}, &layout.Element{
				Shape: layout.Shape{Kind: layout.Placement, Cell: child, Transform: transform},
				At:    []geom.Point{{X: 7, Y: -3}, {X: 200_001}},
			})
			child = parent
		}
		in := fmt.Sprint(seed, ".oas")
		flat := fmt.Sprint(seed, "-flat.oas")
		small := fmt.Sprint(seed, "-small.oas")
		sh.save(in, records)
		sh.expect(0, "warning: shapes under magnified or any-angle placements are rounded", `oasisread --flatten "$1" -o "$2"`, in, flat)
		sh.run(`lzpat "$1" | repenc -o "$2"; oasiscmp "$1" "$2"`, in, small)
		questions.ask("same", "near", sh.path(in), sh.path(flat))
		questions.ask("same", "near", sh.path(in), sh.path(small))
	}
	t.Run("KLayout", questions.judge)
}
