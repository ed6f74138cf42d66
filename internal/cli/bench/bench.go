// Package bench measures our stages beside gzip, zstd, xz and KLayout, on one
// layout and in one run. It verifies every result of ours that it reports.
package bench

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/oasispipe/oasispipe/internal/file/input"
)

// Groups are the sets of rows that can be chosen, in their order.
var Groups = []string{"gzip", "zstd", "xz", "klayout", "stages", "effort1", "effort2", "effort3"}

// A Row is one measurement.
type Row struct {
	File   string `json:"file"`
	Method string `json:"method"`
	Bytes  int64  `json:"bytes"`
	// Ratio is the size of the plain GDSII over Bytes.
	Ratio float64 `json:"ratio"`
	// Seconds is the wall time of the method's last step, and PeakBytes its
	// largest resident memory, or 0 where the system does not tell.
	Seconds   float64 `json:"seconds"`
	PeakBytes int64   `json:"peak_bytes"`
	Verified  bool    `json:"verified"`
}

// A Bench runs the steps in a scratch folder.
type Bench struct {
	// Self is the command line that runs a Job, up to the job's name.
	Self []string
	// Dir is an empty folder for the results.
	Dir    string
	Groups []string
	Status func(string)

	ctx        context.Context
	name, path string
	gdsBytes   int64
	rows       []Row
}

// Sample makes the sample layout in the scratch folder, and returns its path.
func (b *Bench) Sample(ctx context.Context) (string, error) {
	b.ctx = ctx
	path := b.file("sample.gds")
	_, err := b.run(path, b.job(jobSample))
	return path, err
}

// Measure returns the rows for the layout at path, under the given name.
func (b *Bench) Measure(ctx context.Context, name, path string) ([]Row, error) {
	b.ctx, b.name, b.path, b.rows = ctx, name, path, nil
	gds := b.file("plain.gds")
	row, err := b.run(gds, b.job(jobGDSII, path))
	if err != nil {
		return nil, err
	}
	b.gdsBytes = row.Bytes
	b.add("GDSII", Row{Bytes: row.Bytes})
	for _, group := range Groups {
		if !slices.Contains(b.Groups, group) {
			continue
		}
		b.Status(name + ": " + group)
		switch group {
		case "gzip", "zstd", "xz":
			err = b.compress(compressors[group], "GDSII", gds, false)
		case "klayout":
			err = b.klayout()
		case "stages":
			err = b.stages()
		default:
			err = b.ours("oasisshrink --effort "+strings.TrimPrefix(group, jobEffort), b.file("result"), b.job(group, path))
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", group, err)
		}
	}
	return b.rows, nil
}

// A compressor is a rival program at the level that its users choose.
type compressor struct{ program, level, ending string }

var compressors = map[string]compressor{"gzip": {"gzip", "-6", ".gz"}, "zstd": {"zstd", "-9", ".zst"}, "xz": {"xz", "-6", ".xz"}}

func (b *Bench) compress(c compressor, what, path string, ours bool) error {
	method, command := what+" | "+c.program+" "+c.level, []string{c.program, c.level, "-c", path}
	if _, err := exec.LookPath(c.program); err != nil {
		method, command = what+" | "+c.program+" (Go library)", b.job(c.ending, path)
	}
	if ours {
		return b.ours(method, b.file("result"), command)
	}
	row, err := b.run(b.file("result"), command)
	b.add(method, row)
	return err
}

const klayoutScript = `import pya
layout, options = pya.Layout(False), pya.SaveLayoutOptions()
layout.read(source)
options.format = "OASIS"
options.write_context_info = False
options.oasis_compression_level = 2
options.oasis_recompress = options.oasis_strict_mode = options.oasis_write_cblocks = options.oasis_permissive = True
layout.write(target, options)
`

// klayout measures what a user of KLayout runs. It reads the file as given, or
// the GDSII form if that is not OASIS.
func (b *Bench) klayout() error {
	if _, err := exec.LookPath("klayout"); err != nil {
		return nil //nolint:nilerr // It is measured only where it is installed.
	}
	script, source, target := b.file("convert.py"), b.file("plain.gds"), b.file("klayout.oas")
	if isOASIS(b.path) {
		source = b.path
	}
	if err := os.WriteFile(script, []byte(klayoutScript), 0o600); err != nil {
		return err
	}
	row, err := b.run(b.file("klayout.log"), []string{"klayout", "-b", "-rd", "source=" + source, "-rd", "target=" + target, "-r", script})
	if err != nil {
		return err
	}
	row.Bytes, err = size(target)
	b.add("KLayout, level 2", row)
	return err
}

// stages measures the stream after each stage, and what each stage adds to the file.
func (b *Bench) stages() error {
	from, pipeline := b.path, ""
	for _, stage := range []string{"oasisread", "lzpat", "repenc"} {
		stream := b.file(stage + ".ops")
		pipeline = strings.TrimPrefix(pipeline+" | "+stage, " | ")
		err := b.ours(pipeline, stream, b.job(stage, from))
		for _, name := range []string{"gzip", "zstd"} {
			if err == nil {
				err = b.compress(compressors[name], pipeline, stream, true)
			}
		}
		if err == nil {
			err = b.ours(pipeline+" | oasiswrite", b.file("result"), b.job("oasiswrite", stream))
		}
		if err != nil {
			return err
		}
		from = stream
	}
	if _, err := b.run(b.file("repenc.ops"), b.job("repenc", b.file("oasisread.ops"))); err != nil {
		return err
	}
	return b.ours("oasisread | repenc | oasiswrite", b.file("result"), b.job("oasiswrite", b.file("repenc.ops")))
}

// ours measures a command, and verifies what it wrote.
func (b *Bench) ours(method, result string, command []string) error {
	row, err := b.run(result, command)
	if err == nil {
		_, err = b.run(b.file("verdict"), b.job(jobVerify, b.path, result))
	}
	row.Verified = err == nil
	b.add(method, row)
	return err
}

func (b *Bench) add(method string, row Row) {
	row.File, row.Method, row.Ratio = b.name, method, float64(b.gdsBytes)/float64(max(row.Bytes, 1))
	b.rows = append(b.rows, row)
}

func (b *Bench) file(name string) string { return filepath.Join(b.Dir, name) }

func (b *Bench) job(name string, files ...string) []string {
	return slices.Concat(b.Self, []string{name, "--"}, files)
}

// run measures a command whose standard output goes to a file.
func (b *Bench) run(result string, command []string) (Row, error) {
	file, err := os.Create(result)
	if err != nil {
		return Row{}, err
	}
	var messages bytes.Buffer
	cmd := exec.CommandContext(b.ctx, command[0], command[1:]...)
	cmd.Stdout, cmd.Stderr = file, &messages
	start := time.Now()
	if err := errors.Join(cmd.Run(), file.Close()); err != nil {
		if lines := strings.Split(strings.TrimSpace(messages.String()), "\n"); messages.Len() > 0 {
			return Row{}, errors.New(strings.TrimPrefix(lines[len(lines)-1], "oasisbench: "))
		}
		return Row{}, fmt.Errorf("%s: %w", filepath.Base(command[0]), err)
	}
	row := Row{Seconds: time.Since(start).Seconds(), PeakBytes: PeakBytes(cmd.ProcessState)}
	row.Bytes, err = size(result)
	return row, err
}

func size(path string) (int64, error) {
	info, err := os.Stat(path)
	if err != nil {
		return 0, err
	}
	return info.Size(), nil
}

func isOASIS(path string) bool {
	raw, err := input.OpenRaw(path, input.Options{})
	if err != nil {
		return false
	}
	plain := raw.Kind() == "OASIS" && raw.Compression == ""
	return raw.Close() == nil && plain
}
