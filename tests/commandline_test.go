package tests

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
)

// withPair has a.txt and b.txt, which differ on 1/0 and agree on 2/0.
func withPair(t *testing.T) shell {
	sh := newShell(t)
	for name, width := range map[string]int{"a.txt": 900, "b.txt": 700} {
		sh.write(name, fmt.Appendf(nil, "oasispipe - - 1 unit=1000\nrectangle top 1/0 0 0 %d 900\nrectangle top 2/0 0 0 500 500\noasispipe - - end\n", width))
	}
	return sh
}

func TestRepeatedListsAddUpAndOtherFlagsKeepTheLast(t *testing.T) {
	t.Parallel()
	sh := withPair(t)
	sh.expect(1, "differ", "oasiscmp --layers 1/0 a.txt b.txt --layers=2/0")
	sh.run("oasiscmp --layers 2/0 --layers 2/0 a.txt b.txt")
	sh.run("oasisread a.txt --layers 1/0 -o first.txt --layers 2/0 --output last.txt; test ! -e first.txt; oasiscmp a.txt last.txt")
}

func TestNumbersAreDecimal(t *testing.T) {
	t.Parallel()
	sh := withPair(t)
	sh.expect(2, "10 is not between 1 and 3", "oasiswrite a.txt -o x.oas --effort 010")
	sh.expect(2, `"0x2" is not a whole number`, "oasiswrite a.txt -o x.oas --effort 0x2")
	sh.expect(2, "needs an argument: --effort", "oasiswrite a.txt --effort")
	sh.run("oasiscmp a.txt a.txt --max-differences 09")
}

func TestHelpWorksAfterAnythingAndLeadsWithFewFlags(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	for _, name := range commandNames(t) {
		help := sh.run(name + " --help").stdout
		if got := sh.run(name + " some.gds --no-such-flag other.gds -h").stdout; got != help {
			t.Errorf("%s: got %q", name, got)
		}
		_, options, _ := strings.Cut(help, "OPTIONS:\n")
		leading, _, _ := strings.Cut(options, "\n\n")
		if n := strings.Count(leading, "\n") + 1; n > 10 {
			t.Errorf("%s leads with %d flags", name, n)
		}
	}
}

func TestAClosedPipeIsQuietButNoFalseSuccess(t *testing.T) {
	t.Parallel()
	// Descriptor 4 is a pipe whose reader has gone.
	const closed = "mkfifo pipe; exec 3<>pipe 4>pipe 3<&-; rm pipe; "
	for script, status := range map[string]int{
		"oasisread a.txt":                                0,
		"oasisread a.txt -o /dev/stdout":                 0,
		"oasisstat a.txt":                                0,
		"oasisread --help":                               0,
		"oasiscmp -q a.txt a.txt --report -":             0,
		"oasiscmp a.txt b.txt":                           1,
		"oasiscmp a.txt b.txt --report -":                1,
		"oasiscmp a.txt b.txt --area -o -":               1,
		"oasisread --check bad.oas":                      1,
		"oasisread --check bad.oas bad.oas":              1,
		"oasisshrink a.txt -o unwritten.oas --report -":  2,
		"repenc a.txt --report unwritten.json":           2,
		"oasisstat --tee a.txt --json -o unwritten.json": 2,
	} {
		sh := withPair(t)
		sh.run("oasiswrite a.txt | head -c 60 >bad.oas || true")
		r := sh.try(closed + script + " >&4")
		if r.status != status || strings.Contains(r.stderr, "pipe") {
			t.Errorf("%s: status %d, %q", script, r.status, r.stderr)
		}
		sh.run("test $(ls -A | wc -l) = 3")
	}
}

// A shell goes on after a child that exits, and stops after one that dies by SIGINT.
func TestCtrlCStopsAShellLoop(t *testing.T) {
	t.Parallel()
	newShell(t).expect(130, "stopped by a signal", `set -m; mkfifo fifo; exec 3<>fifo
		bash -c 'oasiswrite -o x.oas <fifo; touch went-on' & loop=$!
		until ls -A | grep -q tmp; do sleep 0.01; done
		kill -INT -- -$loop; status=0; wait $loop || status=$?
		test "$(ls -A)" = fifo; exit $status`)
}

func TestNoOutputSpoilsAnInputOrAnother(t *testing.T) {
	t.Parallel()
	sh := withPair(t)
	sh.run("oasiswrite a.txt -o x.oas; cp x.oas kept; ln -s x.oas link; ln -s . here")
	for script, message := range map[string]string{
		"oasisshrink x.oas --report x.oas -o y.oas":      "would be overwritten",
		"oasisshrink link --report here/x.oas -o y.oas":  "would be overwritten",
		"repenc --report x.oas -o y.oas <x.oas":          "would be overwritten",
		"oasisstat x.oas -o x.oas":                       "would be overwritten",
		"oasisread --check kept x.oas -o ./x.oas":        "would be overwritten",
		"oasiscmp a.txt x.oas --report link":             "would be overwritten",
		"oasisshrink x.oas -o y.oas --report ./y.oas":    "two outputs go to",
		"oasisshrink x.oas -o here/y.oas --report y.oas": "two outputs go to",
		"repenc x.oas --report /dev/stdout >/dev/null":   "two outputs go to",
	} {
		sh.expect(2, message, script)
		sh.run("cmp x.oas kept; test ! -e y.oas")
	}
	sh.run("oasisshrink x.oas -o link; oasiscmp a.txt x.oas; repenc x.oas -o /dev/null --report /dev/null")
}

func TestInheritedDescriptorsAreAppendedTo(t *testing.T) {
	t.Parallel()
	sh := withPair(t)
	for _, script := range []string{"--report /dev/stderr 2>>log", "--report /dev/fd/3 3>>log", "--report /dev/stdout >>log", "--report link 2>>log"} {
		sh.run("echo before >log; ln -sf /dev/stderr link; repenc -q a.txt -o x.ops " + script)
		rest, kept := strings.CutPrefix(string(sh.read("log")), "before\n")
		if !kept || !json.Valid([]byte(rest)) {
			t.Errorf("%s: the log is %q", script, sh.read("log"))
		}
	}
}

func TestADanglingLinkGetsItsTarget(t *testing.T) {
	t.Parallel()
	sh := withPair(t)
	sh.run(`mkdir -p d/e; ln -s d/e far; ln -s ../second d/e/first.oas; ln -s real.oas d/second
		oasiswrite a.txt -o far/first.oas; test -L d/e/first.oas; test -L d/second; oasiscmp a.txt d/real.oas`)
	sh.expect(2, "loop.oas: cannot write", "ln -s loop.oas loop.oas; oasiswrite a.txt -o loop.oas")
}

func TestAnEndingGivesItsFormatOrARefusal(t *testing.T) {
	t.Parallel()
	testkit.Need(t, "unzip")
	sh := withPair(t)
	for _, command := range []string{"oasisread", "oasiswrite", "oasisshrink", "lzpat"} {
		for _, name := range []string{"x.gds.bz2", "x.svg", "x.GBR", "x.tar.gz"} {
			sh.expect(2, "", command+" a.txt -o "+name)
			sh.run("test ! -e " + name)
		}
		sh.run(command + " a.txt -o x.txt; grep -q '^rectangle top 1/0' x.txt")
		sh.run(command + " a.txt -o x.gds.zip; unzip -qo x.gds.zip; oasisstat x.gds | grep GDSII; oasiscmp a.txt x.gds.zip")
	}
	sh.expect(2, "the name of a layout", "oasisstat a.txt -o table.oas")
	sh.run("oasiswrite a.txt --format gds -o x.svg; oasiswrite a.txt -o part.1")
	sh.run("repenc a.txt -o x.ops --report r.json.gz; gzip -t r.json.gz; oasisstat --dump a.txt -o d.txt.gz; gzip -dc d.txt.gz | oasiscmp - a.txt")
}

func TestEveryStageWarnsOfALoneShard(t *testing.T) {
	t.Parallel()
	sh := withPair(t)
	sh.run("oasisread --strict --shard 1/2 a.txt -o part.ops; repenc --strict part.ops -o next.ops")
	for _, command := range []string{"oasisread", "oasiswrite", "oasisshrink", "lzpat", "repenc", "monotone", "rectmap"} {
		sh.expect(0, "give all their streams to oasiswrite (once", command+" part.ops -o x.oas")
	}
}

func TestControlCharactersStayText(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	sh.write("in.txt", textLayout("rectangle a%1B[31m%C2%9B%E2%80%AE%7F%F3%A0%80%81 1/0 0 0 5 5"))
	for _, script := range []string{"oasisstat --json in.txt", "oasisstat in.txt", "oasisstat --dump in.txt"} {
		if out := sh.run(script).stdout; strings.ContainsAny(out, "\x1b\u009b\u202e\x7f\U000e0001") || !strings.Contains(out, "[31m") {
			t.Errorf("%s: got %q", script, out)
		}
	}
}

func TestLengthsOnASinglePrecisionUnit(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	sh.write("in.txt", []byte("oasispipe - - 1 unit=1000.0000282819323\nrectangle top 1/0 0 0 20000000 10\noasispipe - - end\n"))
	sh.run("rectmap in.txt --max-shot 10000 -o out.txt; grep -q ' 10000000 10' out.txt")
	sh.expect(2, "off the layout's grid", "rectmap in.txt --max-shot 10000.0005 -o out.txt")
}

func TestCheckTakesManyFiles(t *testing.T) {
	t.Parallel()
	sh := withPair(t)
	sh.run("oasiswrite a.txt -o 0.oas; oasiswrite a.txt -o 0.gds.gz; head -c 60 0.oas >bad; for i in $(seq 99); do cp 0.oas $i.oas; done")
	sh.expect(0, "101 files: 101 valid", "ulimit -n 64; oasisread --check *.oas 0.gds.gz")
	sh.expect(1, "2 files: 1 valid, 1 not valid", "oasisread --check bad 0.oas")
	sh.expect(2, "3 files: 1 valid, 1 not valid, 1 not checked", "oasisread --check missing bad 0.oas -o list")
	sh.run("grep -q '^bad: byte' list")
	sh.expect(2, "only --check takes several files", "oasisread 0.oas 1.oas")
}

func TestSlipsInFlagsAreNamed(t *testing.T) {
	t.Parallel()
	sh := withPair(t)
	for script, message := range map[string]string{
		"oasiswrite a.txt -o --add-cells": "needs an argument: -o;",
		"oasiswrite a.txt -9 -o x.oas":    "there is no flag -9;",
		"oasiswrite a.txt --efort 3":      "no flag --efort; the nearest is --effort;",
		"oasiswrite a.txt --jpeg":         "no flag --jpeg; see",
		"oasiswrite a.txt -oq x.oas":      "no flag --oq;",
	} {
		sh.expect(2, message, script)
	}
	sh.expect(0, "warning: --format is not", "oasiswrite a.txt --format gdsii -o x.oas")
	sh.run(`oasiswrite --strict a.txt --format OASIS -qo x.oas
		cp x.oas ./-9
		oasiswrite -9 -o=--strict
		oasiscmp a.txt ./--strict`)
}
