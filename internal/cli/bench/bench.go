// Package bench measures our commands beside gzip, zstd, xz and KLayout, on one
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
)

// A Row is one measurement.
type Row struct {
	File   string `json:"file"`
	Method string `json:"method"`
	Bytes  int64  `json:"bytes"`
	// Ratio is the size of the plain GDSII over Bytes.
	Ratio float64 `json:"ratio"`
	// Seconds is the wall time, and PeakBytes the largest resident memory, or 0
	// where the system does not tell. For a stage they are those of the last step.
	Seconds   float64 `json:"seconds"`
	PeakBytes int64   `json:"peak_bytes"`
	Verified  bool    `json:"verified"`
	// UnpackSeconds is the wall time back to plain GDSII, or 0 if that is not measured.
	UnpackSeconds float64 `json:"unpack_seconds"`
}

// A Bench runs the steps in a scratch folder.
type Bench struct {
	// Self is the command line that runs a Job, up to the job's name.
	Self []string
	// Dir is an empty folder for the results.
	Dir    string
	Groups []string
	Own    []Command
	Status func(string)
	// Missing is told of each program for whose lack a row is left out.
	Missing func(program string)

	ctx      context.Context
	in       Input
	gdsBytes int64
	rows     []Row
}

// Sample makes the sample layout in the scratch folder.
func (b *Bench) Sample(ctx context.Context) (Input, error) {
	b.ctx = ctx
	path := b.file("sample.gds")
	_, err := b.run(b.job(jobSample), os.DevNull, path)
	return Input{Name: "sample", Path: path}, err
}

// Measure returns the rows for a layout.
func (b *Bench) Measure(ctx context.Context, in Input) ([]Row, error) {
	b.ctx = ctx
	b.in = in
	b.rows = nil
	row, err := b.run(b.job(jobGDSII), in.Path, b.gds())
	if err != nil {
		return nil, err
	}
	b.gdsBytes = row.Bytes
	b.add(plainMethod, Row{Bytes: row.Bytes})
	for _, g := range groups {
		if !slices.Contains(b.Groups, g.name) {
			continue
		}
		b.Status(in.Name + ": " + g.name)
		if err := g.measure(b); err != nil {
			return nil, fmt.Errorf("%s: %w", g.name, err)
		}
	}
	for _, command := range b.Own {
		b.Status(in.Name + ": " + command.Pack)
		if err := b.contest(command.method(b)); err != nil {
			return nil, fmt.Errorf("%s: %w", command.Pack, err)
		}
	}
	return b.rows, nil
}

const plainMethod = "GDSII"

// A step makes a command that turns one file into another. If the command has no
// standard output of its own, that is the second file.
type step func(from, to string) *exec.Cmd

// A method is a way to make a file smaller, and to get GDSII back.
type method struct {
	name         string
	from         string
	pack, unpack []step
	// keeps says what must come back.
	keeps promise
}

type promise uint8

const (
	unchecked promise = iota
	sameLayout
	sameBytes
)

// contest measures a method, and leaves its file as b.result().
func (b *Bench) contest(m method) error {
	row, err := b.chain(m.pack, m.from, b.result())
	if err != nil {
		return err
	}
	back := b.file("back.gds")
	if m.unpack != nil {
		unpacked, err := b.chain(m.unpack, b.result(), back)
		if err != nil {
			return err
		}
		row.UnpackSeconds = unpacked.Seconds
	}
	switch m.keeps {
	case sameLayout:
		_, err = b.run(b.job(jobSameLayout, b.in.Path), b.result(), b.file("verdict"))
	case sameBytes:
		_, err = b.run(b.job(jobSameBytes, m.from), back, b.file("verdict"))
	case unchecked:
	}
	row.Verified = m.keeps != unchecked && err == nil
	b.add(m.name, row)
	return err
}

// chain runs steps one after the other, and adds up their times.
func (b *Bench) chain(steps []step, from, to string) (total Row, err error) {
	for i, s := range steps {
		next := to
		if i+1 < len(steps) {
			next = b.file(fmt.Sprint("step", i))
		}
		row, err := b.run(s, from, next)
		if err != nil {
			return Row{}, err
		}
		total = Row{Bytes: row.Bytes, Seconds: total.Seconds + row.Seconds, PeakBytes: max(total.PeakBytes, row.PeakBytes)}
		from = next
	}
	return total, nil
}

func (b *Bench) add(method string, row Row) {
	row.File, row.Method = b.in.Name, method
	row.Ratio = float64(b.gdsBytes) / float64(max(row.Bytes, 1))
	b.rows = append(b.rows, row)
}

func (b *Bench) file(name string) string { return filepath.Join(b.Dir, name) }
func (b *Bench) gds() string             { return b.file("plain.gds") }
func (b *Bench) result() string          { return b.file("result") }

// program is a step that takes its input as the last argument.
func (b *Bench) program(words ...string) step {
	return func(from, _ string) *exec.Cmd {
		return exec.CommandContext(b.ctx, words[0], slices.Concat(words[1:], []string{from})...)
	}
}

func (b *Bench) job(name string, files ...string) step {
	return b.program(slices.Concat(b.Self, []string{name, "--"}, files)...)
}

// run measures one step.
func (b *Bench) run(s step, from, to string) (Row, error) {
	out, err := os.Create(to)
	if err != nil {
		return Row{}, err
	}
	var messages bytes.Buffer
	cmd := s(from, to)
	cmd.Stderr = &messages
	if cmd.Stdout == nil {
		cmd.Stdout = out
	}
	start := time.Now()
	if err := errors.Join(cmd.Run(), out.Close()); err != nil {
		if messages.Len() == 0 {
			return Row{}, fmt.Errorf("%s: %w", filepath.Base(cmd.Path), err)
		}
		return Row{}, lastMessage(messages.String(), to)
	}
	row := Row{Seconds: time.Since(start).Seconds(), PeakBytes: PeakBytes(cmd.ProcessState)}
	info, err := os.Stat(to)
	if err != nil {
		return Row{}, err
	}
	row.Bytes = info.Size()
	return row, nil
}

// lastMessage makes an error of the last line that a failed step has printed. What
// the step calls standard output is a file to the user.
func lastMessage(messages, output string) error {
	lines := strings.Split(strings.TrimSpace(messages), "\n")
	line := strings.TrimPrefix(lines[len(lines)-1], "oasisbench: ")
	return errors.New(strings.Replace(line, "standard output", output, 1))
}

// Totals adds up the rows of each method over all files, under the given name.
// The peak is the largest.
func Totals(name string, rows []Row) (totals []Row) {
	for _, row := range rows {
		i := slices.IndexFunc(totals, func(total Row) bool { return total.Method == row.Method })
		if i < 0 {
			i = len(totals)
			totals = append(totals, Row{File: name, Method: row.Method, Verified: true})
		}
		total := &totals[i]
		total.Bytes += row.Bytes
		total.Seconds += row.Seconds
		total.UnpackSeconds += row.UnpackSeconds
		total.PeakBytes = max(total.PeakBytes, row.PeakBytes)
		total.Verified = total.Verified && row.Verified
	}
	for i := range totals {
		totals[i].Ratio = float64(totals[0].Bytes) / float64(max(totals[i].Bytes, 1))
	}
	return totals
}
