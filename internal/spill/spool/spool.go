// Package spool holds bytes that are written once and read many times: in
// memory up to a budget, and beyond it in a temporary file.
package spool

import (
	"errors"
	"fmt"
	"io"
	"os"
)

const pageSize = 64 << 10

// A File is a spool. Reads may run at once, but not during a write.
type File struct {
	budget int64
	pages  [][]byte // the first bytes; all but the last page are full
	disk   *os.File // then spilled bytes
	linked bool     // the system could not unlink disk while it is open
	stored int64    // bytes on disk
	tail   []byte   // then the last ones, not yet on disk
	size   int64
}

// New returns an empty spool that keeps about budget bytes in memory.
func New(budget int64) *File { return &File{budget: budget / pageSize * pageSize} }

// Size returns the number of bytes written.
func (f *File) Size() int64 { return f.size }

// Write appends p.
func (f *File) Write(p []byte) (int, error) {
	rest := p
	for len(rest) > 0 && f.size < f.budget {
		used := int(f.size % pageSize)
		if used == 0 {
			f.pages = append(f.pages, make([]byte, pageSize))
		}
		n := copy(f.pages[len(f.pages)-1][used:], rest)
		rest = rest[n:]
		f.size += int64(n)
	}
	f.size += int64(len(rest))
	if len(f.tail)+len(rest) < pageSize {
		f.tail = append(f.tail, rest...)
		return len(p), nil
	}
	for _, data := range [...][]byte{f.tail, rest} {
		if err := f.spill(data); err != nil {
			return 0, fmt.Errorf("temporary file (set TMPDIR to move it): %w", err)
		}
	}
	f.tail = f.tail[:0]
	return len(p), nil
}

func (f *File) spill(data []byte) error {
	if f.disk == nil {
		disk, err := os.CreateTemp("", "oasispipe-*")
		if err != nil {
			return err
		}
		// Without a name, the file vanishes however the process ends.
		err = os.Remove(disk.Name())
		f.disk = disk
		f.linked = err != nil
	}
	if _, err := f.disk.WriteAt(data, f.stored); err != nil {
		return err
	}
	f.stored += int64(len(data))
	return nil
}

// ReadAt implements io.ReaderAt.
func (f *File) ReadAt(p []byte, offset int64) (int, error) {
	done := 0
	for done < len(p) {
		at := offset + int64(done)
		rest := p[done:]
		switch {
		case at < 0 || at >= f.size:
			return done, io.EOF
		case at < f.budget:
			page := f.pages[at/pageSize][at%pageSize:]
			done += copy(rest, page[:min(int64(len(page)), f.size-at)])
		case at < f.budget+f.stored:
			n, err := f.disk.ReadAt(rest[:min(int64(len(rest)), f.budget+f.stored-at)], at-f.budget)
			done += n
			if err != nil {
				return done, fmt.Errorf("temporary file: %w", err)
			}
		default:
			done += copy(rest, f.tail[at-f.budget-f.stored:])
		}
	}
	return done, nil
}

// Close frees the memory and the file.
func (f *File) Close() error {
	disk, linked := f.disk, f.linked
	*f = File{}
	if disk == nil {
		return nil
	}
	if linked {
		return errors.Join(disk.Close(), os.Remove(disk.Name()))
	}
	return disk.Close()
}
