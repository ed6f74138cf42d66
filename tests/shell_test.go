// Package tests runs the built binaries through real pipes, and checks them
// against KLayout.
package tests

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/internal/samplechip"
	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
)

const sampleRows = samplechip.ManualRows

var built struct {
	once sync.Once
	dir  string
	err  error
}

// binaries builds the commands once, and returns their folder. The folder is
// kept between runs, so that the go command links only what has changed.
func binaries(t testing.TB) string {
	t.Helper()
	root := testkit.Root(t)
	built.once.Do(func() {
		// Looking at the sources makes the test cache depend on them.
		for _, dir := range []string{"cmd", "pkg", "internal"} {
			built.err = errors.Join(built.err, filepath.WalkDir(filepath.Join(root, dir), func(path string, _ fs.DirEntry, _ error) error {
				_, err := os.Stat(path)
				return err
			}))
		}
		built.dir = filepath.Join(os.TempDir(), fmt.Sprintf("oasispipe-test-%d-%.6x", os.Getuid(), sha256.Sum256([]byte(root))))
		cmd := exec.CommandContext(t.Context(), "go", "build", "-ldflags=-w", "-o", built.dir+string(filepath.Separator), "./cmd/...")
		cmd.Dir = root
		if out, err := cmd.CombinedOutput(); err != nil {
			built.err = fmt.Errorf("%w\n%s", err, out)
		}
	})
	if built.err != nil {
		t.Fatal(built.err)
	}
	return built.dir
}

// A shell runs command lines in a scratch folder, with the binaries on its PATH.
type shell struct {
	t   testing.TB
	dir string
}

func newShell(t testing.TB) shell {
	t.Helper()
	return shell{t, t.TempDir()}
}

// withSample returns a shell whose folder holds chip.gds.
func withSample(t testing.TB) shell {
	t.Helper()
	sh := newShell(t)
	sh.save("chip.gds", samplechip.Chip(sampleRows))
	return sh
}

// A result is how a command line ended.
type result struct {
	stdout, stderr string
	status         int
}

// path returns where a file of the scratch folder is.
func (s shell) path(name string) string { return filepath.Join(s.dir, name) }

// command returns a bash run of script under -e and pipefail, with args as $1 and on.
// Part its steps by semicolons: -e lets "a && b" fail unnoticed unless it ends the script.
func (s shell) command(script string, args ...string) *exec.Cmd {
	s.t.Helper()
	cmd := exec.CommandContext(s.t.Context(), testkit.Need(s.t, "bash"), append([]string{"-eo", "pipefail", "-c", script, "bash"}, args...)...)
	cmd.Dir = s.dir
	cmd.Env = append(os.Environ(), "PATH="+binaries(s.t)+string(os.PathListSeparator)+os.Getenv("PATH"))
	return cmd
}

// try runs a script that may fail.
func (s shell) try(script string, args ...string) result {
	s.t.Helper()
	var stdout, stderr strings.Builder
	cmd := s.command(script, args...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Run(); cmd.ProcessState == nil {
		s.t.Fatal(err)
	}
	return result{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
}

// run runs a script that must succeed.
func (s shell) run(script string, args ...string) result {
	s.t.Helper()
	return s.expect(0, "", script, args...)
}

// expect runs a script that must end with a status, and print a message on
// either of its outputs.
func (s shell) expect(status int, message, script string, args ...string) result {
	s.t.Helper()
	r := s.try(script, args...)
	if r.status != status || !strings.Contains(r.stderr+r.stdout, message) || strings.Contains(r.stderr, "\ngoroutine ") {
		s.t.Fatalf("%s %q: status %d, want %d and %q\n%.2000q\n%s", script, args, r.status, status, message, r.stdout, r.stderr)
	}
	return r
}

// write makes a file in the scratch folder.
func (s shell) write(name string, data []byte) {
	s.t.Helper()
	if err := os.WriteFile(s.path(name), data, 0o600); err != nil {
		s.t.Fatal(err)
	}
}

// read returns a file of the scratch folder.
func (s shell) read(name string) []byte {
	s.t.Helper()
	data, err := os.ReadFile(s.path(name))
	if err != nil {
		s.t.Fatal(err)
	}
	return data
}

// save writes a layout in the format that the name ends in, or as a stream.
func (s shell) save(name string, records pipe.Buffer) {
	s.t.Helper()
	var data bytes.Buffer
	format, compression, _ := layoutfile.ByName(name) // Any other ending gets a stream.
	w, err := layoutfile.NewWriter(s.t.Context(), &data, layoutfile.WriteOptions{Format: cmp.Or(format, "stream"), Compression: compression})
	if err == nil {
		err = errors.Join(layout.Copy(w, records.Source()), w.Close())
	}
	if err != nil {
		s.t.Fatal(err)
	}
	s.write(name, data.Bytes())
}

// load reads a layout of the scratch folder.
func (s shell) load(name string) pipe.Buffer {
	s.t.Helper()
	file, err := layoutfile.Open(s.t.Context(), s.path(name), layoutfile.ReadOptions{})
	if err != nil {
		s.t.Fatal(err)
	}
	records := testkit.Read(s.t, file)
	if err := file.Close(); err != nil {
		s.t.Fatal(err)
	}
	return records
}

// size returns the bytes of a file of the scratch folder, as a float for ratios.
func (s shell) size(name string) float64 {
	s.t.Helper()
	info, err := os.Stat(s.path(name))
	if err != nil {
		s.t.Fatal(err)
	}
	return float64(info.Size())
}

// klayout runs a Python script that may import klayout.db in the scratch folder,
// and returns what it prints.
func (s shell) klayout(script string, args ...string) string {
	s.t.Helper()
	cmd := testkit.KLayoutCommand(s.t, script, args...)
	cmd.Dir = s.dir
	return testkit.Output(s.t, cmd)
}

// textLayout puts the first and the last line of the text form around some lines.
func textLayout(lines string) []byte {
	return []byte("oasispipe - - 1 unit=1000\n" + lines + "\noasispipe - - end\n")
}

// projectFile returns the text of a file of the checkout, such as "docs/git.md".
func projectFile(t testing.TB, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(testkit.Root(t), name))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}
