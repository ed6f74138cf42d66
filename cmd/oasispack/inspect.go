package main

import (
	"cmp"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/file"
	"github.com/oasispipe/oasispipe/pkg/archive"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// An openedArchive is an archive and the file that it is read from.
type openedArchive struct {
	*archive.Reader
	name string
	// member is the one that the path names after a colon, if any.
	member string
	// trailing is the number of bytes in the file past the archive's end.
	trailing int64
}

// openArchive opens an archive, whose file the run closes.
func openArchive(r *cli.Run, path string) (*openedArchive, error) {
	raw, err := r.OpenRaw(path)
	if err != nil {
		return nil, err
	}
	data, err := raw.Seekable()
	if err != nil {
		return nil, named(raw.Name, err)
	}
	reader, err := archive.NewReader(context.Background(), data, data.Size(), archive.ReaderOptions{Limits: r.Limits, Memory: r.Memory})
	if err != nil {
		return nil, named(raw.Name, err)
	}
	return &openedArchive{Reader: reader, name: raw.Name, member: raw.Member, trailing: data.Size() - reader.Size()}, nil
}

func (a *openedArchive) close() { _ = a.Close() } // It was only read.

// choose returns the members that the path and the further arguments name, or else all.
func (a *openedArchive) choose(names []string) ([]archive.Member, error) {
	if a.member != "" {
		names = append([]string{a.member}, names...)
	}
	if len(names) == 0 {
		return a.Members(), nil
	}
	members := make([]archive.Member, len(names))
	for i, name := range names {
		member, err := a.Find(name)
		if err != nil {
			return nil, file.Named(a.name, err)
		}
		members[i] = member
	}
	return members, nil
}

type listing struct {
	File    string         `json:"file"`
	Bytes   int64          `json:"bytes"`
	Members []listedMember `json:"members"`
}

type listedMember struct {
	Name   string `json:"name"`
	Format string `json:"format"`
	Exact  bool   `json:"exact"`
	Bytes  int64  `json:"bytes"`
	SHA256 string `json:"sha256"`
}

func list(r *cli.Run) error {
	paths, err := r.Inputs()
	if err != nil {
		return err
	}
	out, err := r.CreateText(r.String("output"))
	for _, path := range paths {
		if err == nil {
			err = listArchive(r, out, path)
		}
	}
	return err
}

func listArchive(r *cli.Run, out io.Writer, path string) error {
	a, err := openArchive(r, path)
	if err != nil {
		return err
	}
	defer a.close()
	members, err := a.choose(nil)
	if err != nil {
		return err
	}
	if a.trailing < 0 {
		r.Warnings.Add("the file ends early; -t tells which members are lost", 1, func() string { return a.name })
	}
	l := listing{File: a.name, Bytes: a.Size(), Members: []listedMember{}}
	for _, m := range members {
		l.Members = append(l.Members, listedMember{m.Name, m.Format, m.Exact, m.Size, hex.EncodeToString(m.SHA256[:])})
	}
	if r.Bool("json") {
		return cli.WriteJSON(out, l)
	}
	return l.writeTable(out)
}

func (l *listing) writeTable(out io.Writer) error {
	var text strings.Builder
	text.WriteString("bytes\t  format\t  stored as\t  SHA-256 of the original\t  name\n")
	total := int64(0)
	for _, m := range l.Members {
		stored := "layout"
		if m.Exact {
			stored = "bytes"
		}
		fmt.Fprintf(&text, "%d\t%s\t%s\t  %s\t  %s\n", m.Bytes, cli.Printable(cmp.Or(m.Format, "-")), stored, m.SHA256, cli.Printable(m.Name))
		total += m.Bytes
	}
	fmt.Fprintf(&text, "%d\t  in all; %s has %d bytes (ratio %.2f)\n", total, cli.Printable(l.File), l.Bytes, float64(total)/float64(l.Bytes))
	table := tabwriter.NewWriter(out, 0, 0, 0, ' ', tabwriter.AlignRight)
	_, err := io.WriteString(table, text.String())
	return errors.Join(err, table.Flush())
}

func test(r *cli.Run) error {
	paths, err := r.Inputs()
	if err != nil {
		return err
	}
	return cli.Worst(r.Each(paths, 1, func(job *cli.Run, i int) error { return testArchive(job, paths[i]) }))
}

func testArchive(r *cli.Run, path string) error {
	a, err := openArchive(r, path)
	if errors.As(err, new(*archive.DamageError)) {
		return cli.Failf("%v", err)
	} else if err != nil {
		return err
	}
	defer a.close()
	members, err := a.choose(nil)
	if err != nil {
		return err
	}
	errs := a.each(r, members, func(job *cli.Run, m archive.Member) error {
		err := a.testMember(job, m)
		if err != nil && file.IsDamage(err) {
			return cli.Failf("%v", a.fault(m, err))
		}
		return a.fault(m, err)
	})
	if err := cli.Worst(errs); err != nil {
		return err
	}
	if a.trailing > 0 {
		return cli.Failf("%s: the members are whole, but %d bytes follow the archive", a.name, a.trailing)
	}
	r.Summarize("%s: ok, members tested: %d", a.name, len(members))
	return nil
}

// each does a job for each member, and goes on past those that fail.
func (a *openedArchive) each(r *cli.Run, members []archive.Member, work func(*cli.Run, archive.Member) error) []error {
	names := make([]string, len(members))
	for i, m := range members {
		names[i] = m.Name
	}
	a.Prefetch(names...)
	r.Status("decoding")
	return r.Each(names, 1, func(job *cli.Run, i int) error { return work(job, members[i]) })
}

// fault puts the names of the archive and the member before an error.
func (a *openedArchive) fault(m archive.Member, err error) error {
	if err == nil || errors.As(err, new(*file.WriteError)) {
		return err
	}
	if named, ok := errors.AsType[*file.NamedError](err); ok && named.Name == m.Name {
		err = named.Err
	}
	return file.Named(a.name+":"+m.Name, err)
}

func (a *openedArchive) testMember(r *cli.Run, m archive.Member) error {
	if m.Exact {
		src, err := a.Bytes(m.Name)
		if err == nil {
			_, err = io.Copy(io.Discard, src)
		}
		return err
	}
	src, err := a.Layout(m.Name)
	if err != nil {
		return err
	}
	var cells hierarchy.Checker
	if err := layout.Copy(layout.SinkFunc(cells.Add), src); err != nil {
		return err
	}
	return cells.Finish(r.Limits)
}
