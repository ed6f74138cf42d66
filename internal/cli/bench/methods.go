package bench

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strings"
)

// A group is rows that are chosen together.
type group struct {
	name    string
	measure func(*Bench) error
}

var groups = []group{
	{"gzip", gzip6.onGDSII},
	{"zstd", zstd9.onGDSII},
	{"xz", xz6.onGDSII},
	{"zstd19", zstd19.onGDSII},
	{"xz9e", xz9e.onGDSII},
	{"klayout", (*Bench).klayoutAsUsual},
	{"oasxz", (*Bench).oasisUnderXZ},
	{"stages", (*Bench).stages},
	{"effort1", ours("oasisshrink --effort 1", jobEffort1)},
	{"effort2", ours("oasisshrink --effort 2", jobEffort2)},
	{"effort3", ours("oasisshrink --effort 3", jobEffort3)},
	{"cells", ours("oasisshrink --add-cells", jobAddCells)},
	{"pack", ours("oasispack", jobPack)},
	{"exact", (*Bench).packExact},
}

// Groups lists the sets of rows that can be chosen, in their order.
func Groups() (names []string) {
	for _, g := range groups {
		names = append(names, g.name)
	}
	return names
}

func ours(name, job string) func(*Bench) error {
	return func(b *Bench) error {
		return b.contest(method{name: name, from: b.in.Path, pack: []step{b.job(job)}, unpack: []step{b.job(jobGDSII)}, keeps: sameLayout})
	}
}

func (b *Bench) packExact() error {
	return b.contest(method{
		name: "GDSII | oasispack --exact", from: b.gds(),
		pack: []step{b.job(jobPackExact)}, unpack: []step{b.job(jobUnpackExact)}, keeps: sameBytes,
	})
}

// A compressor is a rival program at one level.
type compressor struct {
	program, level string
	// standIn is the job that does about the same where the program is missing, if one does.
	standIn string
}

var (
	gzip6  = compressor{"gzip", "-6", jobGzip}
	zstd9  = compressor{"zstd", "-9", jobZstd}
	xz6    = compressor{"xz", "-6", jobXZ}
	zstd19 = compressor{program: "zstd", level: "-19 --long"}
	xz9e   = compressor{program: "xz", level: "-9e"}
)

func installed(program string) bool {
	_, err := exec.LookPath(program)
	return err == nil
}

// after measures a method with the compressor as its last step.
func (c compressor) after(b *Bench, m method) error {
	level := c.level
	pack := b.program(slices.Concat([]string{c.program, "-c"}, strings.Fields(c.level))...)
	unpack := b.program(c.program, "-dc")
	if !installed(c.program) {
		if c.standIn == "" {
			b.Missing(c.program)
			return nil
		}
		level = "(Go library)"
		pack = b.job(c.standIn)
		unpack = b.job(jobInflate)
	}
	m.name = fmt.Sprint(m.name, " | ", c.program, " ", level)
	m.pack = append(m.pack, pack)
	if m.from == b.gds() || m.unpack != nil { // Otherwise it is a stage's row.
		m.unpack = append([]step{unpack}, m.unpack...)
	}
	return b.contest(m)
}

func (c compressor) onGDSII(b *Bench) error {
	return c.after(b, method{name: plainMethod, from: b.gds()})
}

const klayoutScript = `import pya
layout, options = pya.Layout(False), pya.SaveLayoutOptions()
layout.read(source)
options.format = kind
options.write_context_info = False
options.gds2_multi_xy_records = True
options.oasis_compression_level = 2
options.oasis_write_cblocks = cblocks == "true"
options.oasis_recompress = options.oasis_strict_mode = options.oasis_permissive = True
layout.write(target, options)
`

// klayout measures what a user of KLayout runs. It reads the file as given, or the
// GDSII form if that is not plain OASIS.
func (b *Bench) klayout(name string, cblocks bool, measure func(method) error) error {
	if !installed("klayout") {
		b.Missing("klayout")
		return nil
	}
	script := b.file("convert.py")
	if err := os.WriteFile(script, []byte(klayoutScript), 0o600); err != nil {
		return err
	}
	convert := func(kind string) []step {
		return []step{func(from, to string) *exec.Cmd {
			cmd := exec.CommandContext(b.ctx, "klayout", "-b", "-r", script,
				"-rd", "source="+from, "-rd", "target="+to, "-rd", "kind="+kind, "-rd", fmt.Sprint("cblocks=", cblocks))
			cmd.Stdout = io.Discard
			return cmd
		}}
	}
	m := method{name: name, from: b.gds(), pack: convert("OASIS"), unpack: convert("GDS2")}
	if b.in.PlainOASIS {
		m.from = b.in.Path
	}
	return measure(m)
}

func (b *Bench) klayoutAsUsual() error {
	return b.klayout("KLayout, level 2", true, b.contest)
}

// oasisUnderXZ measures OASIS without CBLOCKs, which leaves xz more to find.
func (b *Bench) oasisUnderXZ() error {
	err := b.klayout("KLayout, no CBLOCKs", false, func(m method) error { return xz9e.after(b, m) })
	if err != nil {
		return err
	}
	return xz9e.after(b, method{
		name: "oasisshrink --no-cblock", from: b.in.Path,
		pack: []step{b.job(jobNoCBlocks)}, unpack: []step{b.job(jobGDSII)}, keeps: sameLayout,
	})
}

// stages measures the stream after each stage, and what each stage adds to the file.
func (b *Bench) stages() error {
	from := b.in.Path
	var pipeline []string
	for _, stage := range []string{jobRead, jobLzpat, jobRepenc} {
		pipeline = append(pipeline, stage)
		name := strings.Join(pipeline, " | ")
		stream := b.file(stage + ".ops")
		if err := b.contest(method{name: name, from: from, pack: []step{b.job(stage)}, keeps: sameLayout}); err != nil {
			return err
		}
		if err := os.Rename(b.result(), stream); err != nil {
			return err
		}
		for _, c := range []compressor{gzip6, zstd9} {
			if err := c.after(b, method{name: name, from: stream, keeps: sameLayout}); err != nil {
				return err
			}
		}
		if err := b.written(name, stream); err != nil {
			return err
		}
		from = stream
	}
	if _, err := b.run(b.job(jobRepenc), b.file(jobRead+".ops"), from); err != nil {
		return err
	}
	return b.written("oasisread | repenc", from)
}

func (b *Bench) written(pipeline, stream string) error {
	return b.contest(method{name: pipeline + " | oasiswrite", from: stream, pack: []step{b.job(jobWrite)}, keeps: sameLayout})
}

// A Command is a user's own compressor, as lines for the shell that read
// standard input and write standard output. Unpack may be empty.
type Command struct{ Pack, Unpack string }

func (c Command) method(b *Bench) method {
	m := method{name: plainMethod + " | " + c.Pack, from: b.gds(), pack: []step{b.filter(c.Pack)}}
	if c.Unpack != "" {
		m.unpack = []step{b.filter(c.Unpack)}
		m.keeps = sameBytes
	}
	return m
}

func (b *Bench) filter(line string) step {
	return func(from, _ string) *exec.Cmd {
		// The shell finds the name in a variable, where no character of it means anything.
		cmd := exec.CommandContext(b.ctx, "sh", "-c", `exec <"$OASISBENCH_INPUT"; `+line)
		if runtime.GOOS == "windows" {
			cmd = exec.CommandContext(b.ctx, "cmd", "/c", "("+line+") <%OASISBENCH_INPUT%")
			from = `"` + from + `"`
		}
		cmd.Env = append(os.Environ(), "OASISBENCH_INPUT="+from)
		return cmd
	}
}
