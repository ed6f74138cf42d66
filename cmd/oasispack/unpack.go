package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/file"
	"github.com/oasispipe/oasispipe/pkg/archive"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
	"github.com/oasispipe/oasispipe/pkg/repetition"
)

func unpack(r *cli.Run) error {
	source := r.Args().First()
	target := r.String("output")
	folder := r.String("directory")
	if info, err := os.Stat(target); folder == "" && (err == nil && info.IsDir() || strings.HasSuffix(filepath.ToSlash(target), "/")) {
		target, folder = "", target
	}
	if target != "" && folder != "" {
		return errors.New("-o and -C cannot be combined")
	}
	a, err := openArchive(r, source)
	if err != nil {
		return err
	}
	defer a.close()
	if a.trailing > 0 {
		r.Warnings.Add("bytes follow the end of the archive; they are ignored", 1, func() string { return fmt.Sprintf("byte %d", a.Size()) })
	}
	members, err := a.choose(r.Args().Tail())
	if err != nil {
		return err
	}
	// Of the revisions of one file, the last is meant.
	if latest, err := a.Find(""); err == nil && folder == "" && r.NArg() <= 1 && a.member == "" {
		members = []archive.Member{latest}
	}
	switch {
	case folder == "" && len(members) == 1:
		if err := refuseReplacing(source, target); err != nil {
			return err
		}
		r.Status("decoding")
		return a.fault(members[0], a.write(r, members[0], target))
	case target != "" || r.Bool("stdout"):
		return fmt.Errorf("%s: %d members cannot go to one file; name one after the archive, or give a folder with -C", a.name, len(members))
	case r.IsSet("format"):
		return errors.New("--format is for one member and one output")
	}
	return a.extract(r, members, source, cmp.Or(folder, "."))
}

func (a *openedArchive) extract(r *cli.Run, members []archive.Member, source, folder string) error {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	root, err := os.OpenRoot(folder)
	if err != nil {
		return err
	}
	defer root.Close() //nolint:errcheck // Nothing is written through it.
	return cli.Worst(a.each(r, members, func(job *cli.Run, m archive.Member) error {
		name, err := filepath.Localize(m.Name)
		if err == nil {
			err = makeRoom(root, name, r.Bool("force"))
		}
		target := filepath.Join(folder, name)
		if err == nil {
			err = refuseReplacing(source, target)
		}
		if err == nil {
			// A member called "-" is a file like any other.
			err = a.writeOwn(job, m, folder+string(filepath.Separator)+name)
		}
		return a.fault(m, err)
	}))
}

// makeRoom makes a file's folders. It follows no link that leads out of the root.
func makeRoom(root *os.Root, name string, force bool) error {
	if err := root.MkdirAll(filepath.Dir(name), 0o777); err != nil {
		return err
	}
	info, err := root.Lstat(name)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return err
	case !info.Mode().IsRegular():
		return fmt.Errorf("%s is there already, and is no regular file", filepath.Join(root.Name(), name))
	case !force:
		return fmt.Errorf("%s is there already; --force replaces it", filepath.Join(root.Name(), name))
	}
	return nil
}

// write writes a member in the format that --format or the target's name asks for, else in its own.
func (a *openedArchive) write(r *cli.Run, m archive.Member, target string) error {
	format, compression, err := layoutfile.ByName(target)
	asked := r.String("format")
	switch {
	case asked == "" && target != "" && fullEnding(target) == fullEnding(m.Name):
		return a.writeOwn(r, m, target)
	case m.Exact && asked == "" && (err != nil || format == "" && compression == ""):
		return a.writeOwn(r, m, target)
	case m.Exact:
		return a.convert(r, m, target, cmp.Or(asked, format), compression)
	case asked == "" && err != nil:
		return err
	}
	return a.writeLayout(r, m, target, cmp.Or(asked, format, m.Format))
}

// fullEnding returns a name's ending, with that of a compression after it.
func fullEnding(name string) string {
	plain, compression := file.SplitCompression(filepath.ToSlash(name))
	return strings.ToLower(path.Ext(plain) + compression)
}

func (a *openedArchive) writeOwn(r *cli.Run, m archive.Member, target string) error {
	if !m.Exact {
		return a.writeLayout(r, m, target, m.Format)
	}
	src, err := a.Bytes(m.Name)
	if err != nil {
		return err
	}
	out, err := r.CreateBinary(target)
	if err == nil {
		_, err = io.Copy(out, src)
	}
	return err
}

// convert writes an exact member in another format or compression, if they do differ.
func (a *openedArchive) convert(r *cli.Run, m archive.Member, target, format, compression string) error {
	src, err := a.Bytes(m.Name)
	if err != nil {
		return err
	}
	in, err := file.NewInput(context.Background(), m.Name, src, file.Options{Memory: r.Memory})
	if err != nil {
		return err
	}
	defer in.Close() //nolint:errcheck // It is only read.
	head, err := in.Head()
	if err != nil {
		return err
	}
	own := endingOf(layoutfile.Identify(head))
	if usual, _, _ := layoutfile.ByName("." + own); format != "" && own != "" && format != own && format != usual {
		records, err := layoutfile.NewReader(context.Background(), in, r.InputOptions())
		if err != nil {
			return err
		}
		return copyLayout(r, records, target, format)
	}
	if compressionEndings[in.Compression] == compression {
		return a.writeOwn(r, m, target)
	}
	out, err := r.CreateBinary(target)
	if err == nil {
		err = out.CompressByName()
	}
	if err == nil {
		_, err = io.Copy(out, in)
	}
	return err
}

var compressionEndings = map[string]string{"gzip": ".gz", "zstd": ".zst", "xz": ".xz", "bzip2": ".bz2", "brotli": ".br", "zip": ".zip"}

func (a *openedArchive) writeLayout(r *cli.Run, m archive.Member, target, format string) error {
	src, err := a.Layout(m.Name)
	if err != nil {
		return err
	}
	return copyLayout(r, src, target, cmp.Or(format, "oas"))
}

func copyLayout(r *cli.Run, src layout.Source, target, format string) error {
	options := r.OutputOptions(target, format)
	options.Format, options.KeepContext = format, true
	out, err := r.CreateBinary(target)
	if err != nil {
		return err
	}
	dst, err := layoutfile.NewWriter(context.Background(), out, options)
	if err != nil {
		return err
	}
	r.CloseOnSuccess(dst)
	if format != "oas" {
		return layout.Copy(dst, src)
	}
	// An archive keeps no repetitions of shapes, and OASIS is large without them.
	_, err = repetition.Run(dst, src, repetition.Options{Effort: int(layout.Fast), KeepHierarchy: true, Memory: r.Memory, Warnings: r.Warnings})
	return err
}
