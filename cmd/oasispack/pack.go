package main

import (
	"bufio"
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/file"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/internal/spill/spool"
	"github.com/oasispipe/oasispipe/pkg/archive"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
)

// A packReport is the JSON of --report.
type packReport struct {
	Members     int   `json:"members"`
	InputBytes  int64 `json:"input_bytes"`
	OutputBytes int64 `json:"output_bytes"`
	// AddedBytes differs from OutputBytes after --append.
	AddedBytes int64 `json:"added_bytes"`
}

func pack(r *cli.Run) error {
	inputs, target, err := packPaths(r)
	if err != nil {
		return err
	}
	options := archive.WriterOptions{Effort: layout.Effort(r.Int("effort")), Memory: r.Memory, Limits: r.Limits}
	before, err := os.Stat(target)
	if r.Bool("append") && !errors.Is(err, fs.ErrNotExist) {
		base, err := openArchive(r, target)
		if err != nil {
			return err
		}
		defer base.close()
		if base.trailing > 0 {
			return fmt.Errorf("%s: %d bytes follow the archive, and appending would lose them", target, base.trailing)
		}
		options.Base = base.Reader
	}
	if err := r.Set("output", target); err != nil {
		return err
	}
	out, err := r.CreateBinary(target)
	if err != nil {
		return err
	}
	w, err := archive.NewWriter(context.Background(), out, options)
	if err != nil {
		return file.Named(target, err)
	}
	defer w.Discard()
	report := packReport{Members: len(inputs)}
	for i, name := range memberNames(inputs) {
		r.Status(fmt.Sprintf("packing file %d of %d", i+1, len(inputs)))
		size, err := addInput(r, w, inputs[i], cmp.Or(r.String("name"), name))
		if err != nil {
			return named(displayName(inputs[i]), err)
		}
		report.InputBytes += size
	}
	r.Status("packing and verifying")
	if err := w.Close(); err != nil {
		return err
	}
	report.OutputBytes, report.AddedBytes = out.Size(), out.Size()
	if options.Base != nil {
		report.AddedBytes -= options.Base.Size()
	}
	if r.Bool("append") && changed(before, target) {
		return fmt.Errorf("%s has changed meanwhile, so nothing was added; run the command again", target)
	}
	summarize(r, inputs, out, report)
	return cli.Report(r, report)
}

// named puts a file's name before an error that has none.
func named(name string, err error) error {
	if errors.As(err, new(*file.NamedError)) {
		return err
	}
	return file.Named(name, err)
}

func changed(before fs.FileInfo, target string) bool {
	now, err := os.Stat(target)
	if err != nil || before == nil {
		return err == nil || before != nil
	}
	return !os.SameFile(before, now) || before.Size() != now.Size() || !before.ModTime().Equal(now.ModTime())
}

// packPaths returns the inputs and the archive, and refuses what a user cannot have meant.
func packPaths(r *cli.Run) (inputs []string, target string, err error) {
	inputs, err = r.Inputs()
	target = r.String("output")
	if err == nil && r.Bool("append") && target == "" {
		target = inputs[0]
		inputs = inputs[1:]
		if len(inputs) == 0 {
			inputs = []string{"-"}
		}
	}
	format, compression, nameErr := layoutfile.ByName(target)
	switch {
	case err != nil:
		return nil, "", err
	case r.Bool("append") && isStandard(target):
		return nil, "", errors.New("--append needs the archive's file: name it with -o")
	case r.IsSet("name") && len(inputs) > 1:
		return nil, "", errors.New("--name is for one input")
	case format != "" && format != "opk" || compression != "" || nameErr != nil:
		return nil, "", fmt.Errorf("an archive would go to %s; end the name in .opk, or add -d to unpack", target)
	}
	for _, input := range inputs {
		if err := refuseReplacing(input, target); err != nil {
			return nil, "", err
		}
	}
	return inputs, target, nil
}

// refuseReplacing fails if an output is the input, which may be standard input.
func refuseReplacing(input, output string) error {
	container, _ := file.SplitMember(input)
	in, inErr := os.Stat(container)
	if isStandard(input) {
		in, inErr = os.Stdin.Stat()
	}
	out, outErr := os.Stat(output)
	if inErr == nil && outErr == nil && out.Mode().IsRegular() && os.SameFile(in, out) {
		return fmt.Errorf("%s is the input, which is never replaced; give the output another name", output)
	}
	return nil
}

// memberNames returns the files' own names, with as many of their folders as it takes to tell them apart.
func memberNames(inputs []string) []string {
	steps := make([][]string, len(inputs))
	for i, input := range inputs {
		if _, member := file.SplitMember(input); member != "" {
			input = member
		}
		if isStandard(input) {
			input = "stdin"
		}
		input = filepath.ToSlash(strings.TrimPrefix(input, filepath.VolumeName(input)))
		input = strings.ToValidUTF8(strings.ReplaceAll(input, `\`, "_"), "_")
		steps[i] = strings.Split(path.Clean("/" + input)[1:], "/")
	}
	names := make([]string, len(inputs))
	depths := slices.Repeat([]int{1}, len(inputs))
	for deeper := true; deeper; {
		users := map[string]int{}
		for i, s := range steps {
			names[i] = path.Join(s[len(s)-depths[i]:]...)
			users[names[i]]++
		}
		deeper = false
		for i, s := range steps {
			if users[names[i]] > 1 && depths[i] < len(s) {
				depths[i]++
				deeper = true
			}
		}
	}
	return names
}

// addInput adds one file, and returns its size.
func addInput(r *cli.Run, w *archive.Writer, input, name string) (int64, error) {
	container, member := file.SplitMember(input)
	in := os.Stdin
	if !isStandard(input) {
		opened, err := os.Open(container)
		if err != nil {
			return 0, err
		}
		defer opened.Close() //nolint:errcheck // It is only read.
		in = opened
	}
	switch {
	case !r.Bool("exact"):
		return addLayout(r, w, in, member, name)
	case member != "":
		return 0, errors.New("--exact takes whole files; unpack the member first")
	}
	var size intmath.Bytes
	buffered := bufio.NewReader(io.TeeReader(in, &size))
	head, _ := buffered.Peek(buffered.Size()) // The next read gives the error again.
	err := w.AddBytes(archive.Member{Name: name, Format: endingOf(layoutfile.Identify(head))}, buffered)
	return int64(size), err
}

func addLayout(r *cli.Run, w *archive.Writer, in *os.File, member, name string) (int64, error) {
	// The original is hashed first, so a pipe has to be kept.
	hash := sha256.New()
	var kept io.ReaderAt = in
	var to io.Writer = hash
	start, err := in.Seek(0, io.SeekCurrent)
	if info, statErr := in.Stat(); err != nil || statErr != nil || !info.Mode().IsRegular() {
		piped := spool.New(memory.Staged.Of(r.Memory))
		defer piped.Close() //nolint:errcheck // It is only read.
		kept = piped
		to = io.MultiWriter(hash, piped)
		start = 0
	}
	size, err := io.Copy(to, in)
	if err != nil {
		return 0, err
	}
	options := r.InputOptions()
	options.Member = member
	raw, err := file.NewInput(context.Background(), displayName(strings.TrimPrefix(in.Name(), os.Stdin.Name())), io.NewSectionReader(kept, start, size),
		file.Options{Memory: r.Memory, Member: member, Progress: options.Progress})
	if err != nil {
		return 0, err
	}
	src, err := layoutfile.NewReader(context.Background(), raw, options)
	if errors.As(err, new(layout.UnsupportedError)) {
		return 0, fmt.Errorf("%w; --exact packs any file", err)
	} else if err != nil {
		return 0, err
	}
	// The name should tell what -d writes, which is neither an archive nor bzip2.
	if src.Format() == "archive" && member == "" && !r.IsSet("name") {
		name = strings.TrimSuffix(name, path.Ext(name)) + ".oas"
	}
	if plain, compression := file.SplitCompression(name); compression == ".bz2" && plain != "" {
		name = plain
	}
	description := archive.Member{Name: name, Format: endingOf(src.Format()), Size: size, SHA256: [sha256.Size]byte(hash.Sum(nil))}
	return size, errors.Join(w.AddLayout(description, src), src.Close())
}

func summarize(r *cli.Run, inputs []string, out *file.Output, report packReport) {
	from := displayName(inputs[0])
	if len(inputs) > 1 {
		from = fmt.Sprintf("%d files", len(inputs))
	}
	more, verdict := "", "same layout"
	if report.AddedBytes != report.OutputBytes {
		more = " more"
	} else if r.Bool("append") {
		more = " in a new archive"
	}
	if r.Bool("exact") {
		verdict = "same bytes"
	}
	r.Summarize("%s: %d bytes -> %s: %d bytes%s (ratio %.2f); verified: %s",
		from, report.InputBytes, out.Name, report.AddedBytes, more, float64(report.InputBytes)/float64(report.AddedBytes), verdict)
}
