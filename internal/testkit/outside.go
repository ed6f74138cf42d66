// Package testkit is for tests: the reference material and the judges outside
// the project, random layouts, and a slow, obvious way to compare layouts.
package testkit

import (
	"cmp"
	"encoding/csv"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// Root returns the top of the checkout.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	for err == nil && dir != filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		dir = filepath.Dir(dir)
	}
	t.Fatalf("no go.mod above the test's folder: %v", err)
	return ""
}

// Missing skips a test that lacks something outside the project, or fails it
// where OASISPIPE_REQUIRE is set, as in CI.
func Missing(t testing.TB, what string) {
	t.Helper()
	if os.Getenv("OASISPIPE_REQUIRE") != "" {
		t.Fatalf("%s is missing, and OASISPIPE_REQUIRE is set", what)
	}
	t.Skipf("%s is missing", what)
}

// Long skips a test unless OASISPIPE_LONG is set.
func Long(t testing.TB) {
	t.Helper()
	if os.Getenv("OASISPIPE_LONG") == "" {
		t.Skip("takes minutes; set OASISPIPE_LONG=1 to run it")
	}
}

// Need returns the path of a program.
func Need(t testing.TB, program string) string {
	t.Helper()
	path, err := exec.LookPath(program)
	if err != nil {
		Missing(t, program)
	}
	return path
}

// Magic returns the path of the layout editor Magic: that in MAGIC, or the one on the PATH.
func Magic(t testing.TB) string {
	t.Helper()
	return Need(t, cmp.Or(os.Getenv("MAGIC"), "magic"))
}

// Shared returns the path of reference material, such as "corpus/fill-cryo.gds.gz",
// in the folder that OASISPIPE_DATA names.
func Shared(t testing.TB, name string) string {
	t.Helper()
	folder := os.Getenv("OASISPIPE_DATA")
	if folder == "" {
		t.Skip("OASISPIPE_DATA names no folder of layouts")
	}
	path := filepath.Join(folder, name)
	if _, err := os.Stat(path); err != nil {
		Missing(t, path)
	}
	return path
}

// Table returns the rows of a TSV file of the reference material, by column name.
func Table(t testing.TB, name string) []map[string]string {
	t.Helper()
	data, err := os.ReadFile(Shared(t, name))
	if err != nil {
		t.Fatal(err)
	}
	reader := csv.NewReader(strings.NewReader(string(data)))
	reader.Comma, reader.LazyQuotes = '\t', true
	lines, err := reader.ReadAll()
	if err != nil || len(lines) < 2 {
		t.Fatalf("%s: %d lines, %v", name, len(lines), err)
	}
	var rows []map[string]string
	for _, line := range lines[1:] {
		row := map[string]string{}
		for i, column := range lines[0] {
			row[column] = line[i]
		}
		rows = append(rows, row)
	}
	return rows
}

// JudgeCommand returns a run of scripts/judge, such as "same", a, b.
func JudgeCommand(t testing.TB, args ...string) *exec.Cmd {
	t.Helper()
	Need(t, "klayout")
	return exec.CommandContext(t.Context(), filepath.Join(Root(t), "scripts", "judge"), args...)
}

// Judge runs the KLayout judge and returns what it prints. The test fails if
// the judge does.
func Judge(t testing.TB, args ...string) string {
	t.Helper()
	return Output(t, JudgeCommand(t, args...))
}

// KLayoutCommand returns a run of a Python script that may import klayout.db.
func KLayoutCommand(t testing.TB, script string, args ...string) *exec.Cmd {
	t.Helper()
	Need(t, "klayout")
	const modules = "/usr/lib/klayout/pymod"
	if _, err := os.Stat(modules); err != nil {
		Missing(t, "KLayout's Python module")
	}
	cmd := exec.CommandContext(t.Context(), "/usr/bin/python3", append([]string{"-c", script}, args...)...)
	cmd.Env = append(os.Environ(), "PYTHONPATH="+modules, "LD_LIBRARY_PATH=/usr/lib/klayout")
	return cmd
}

// GdstkCommand returns a run of a Python script that may import gdstk or ezdxf,
// in the interpreter that GDSTK_PYTHON names.
func GdstkCommand(t testing.TB, script string, args ...string) *exec.Cmd {
	t.Helper()
	python := os.Getenv("GDSTK_PYTHON")
	if python == "" {
		Missing(t, "GDSTK_PYTHON")
	}
	return exec.CommandContext(t.Context(), python, append([]string{"-c", script}, args...)...)
}

// Output runs a command that must succeed, and returns its trimmed standard output.
func Output(t testing.TB, cmd *exec.Cmd) string {
	t.Helper()
	out, err := cmd.Output()
	if exit := (*exec.ExitError)(nil); errors.As(err, &exit) {
		t.Fatalf("%.300s: %v\n%s%s", cmd, err, out, exit.Stderr)
	} else if err != nil {
		t.Fatal(err)
	}
	return strings.TrimSpace(string(out))
}
