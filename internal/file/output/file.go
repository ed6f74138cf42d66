// Package output writes files that appear whole or not at all, and chooses the
// writer for a layout.
package output

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"golang.org/x/term"
)

// A File is an output in the making. A regular file is written beside its
// final place and renamed by Commit; a pipe or device is written directly.
type File struct {
	// Name is what messages call the output.
	Name string

	file   *os.File
	target string // empty if file is not temporary
	size   int64
}

// pending are the temporary files that a signal must remove.
var pending = struct {
	sync.Mutex
	files map[*File]bool
}{files: map[*File]bool{}}

// Create starts a file, or standard output if path is empty or "-".
func Create(path string) (*File, error) {
	if path == "" || path == "-" || path == "/dev/stdout" {
		return &File{Name: "standard output", file: os.Stdout}, nil
	}
	f := &File{Name: path}
	old, err := os.Stat(path)
	switch {
	case err == nil && (!old.Mode().IsRegular() || strings.HasPrefix(path, "/dev/fd/")):
		f.file, err = os.OpenFile(path, os.O_WRONLY, 0)
	case err == nil || errors.Is(err, fs.ErrNotExist):
		err = f.createTemporary(old)
	}
	if err != nil {
		return nil, f.named(err)
	}
	return f, nil
}

// createTemporary gives the new file the permissions of the old one, if any.
func (f *File) createTemporary(old fs.FileInfo) (err error) {
	if f.target, err = filepath.EvalSymlinks(f.Name); err != nil {
		f.target = f.Name
	}
	mode := fs.FileMode(0o666)
	if old != nil {
		mode = old.Mode().Perm()
	}
	name := filepath.Join(filepath.Dir(f.target), fmt.Sprintf(".oasispipe-%016x.tmp", rand.Uint64()))
	pending.Lock()
	defer pending.Unlock()
	if f.file, err = os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode); err != nil {
		return err
	}
	pending.files[f] = true
	if old != nil {
		_ = f.file.Chmod(mode) // This only undoes the umask, and some file systems refuse it.
	}
	return nil
}

// IsTerminal reports whether a person would see the bytes.
func (f *File) IsTerminal() bool { return term.IsTerminal(int(f.file.Fd())) }

// IsStdout reports whether the file is standard output.
func (f *File) IsStdout() bool { return f.file == os.Stdout }

// Size returns the number of bytes written.
func (f *File) Size() int64 { return f.size }

func (f *File) Write(p []byte) (int, error) {
	n, err := f.file.Write(p)
	f.size += int64(n)
	return n, f.named(err)
}

// Sync makes sure that the disk has taken all bytes. Call it before Commit.
func (f *File) Sync() error {
	if f.target == "" {
		return nil
	}
	return f.named(f.file.Sync())
}

// Commit puts the file in its place.
func (f *File) Commit() error {
	if f.IsStdout() {
		return nil
	}
	pending.Lock()
	defer pending.Unlock()
	err := f.file.Close()
	if err == nil && pending.files[f] {
		if err = os.Rename(f.file.Name(), f.target); err == nil {
			delete(pending.files, f)
		}
	}
	return f.named(err)
}

// Discard removes the file unless it has been committed.
func (f *File) Discard() {
	pending.Lock()
	defer pending.Unlock()
	f.discard()
}

func (f *File) discard() {
	if pending.files[f] {
		// Nothing more can be done about a file that cannot be removed.
		_, _ = f.file.Close(), os.Remove(f.file.Name())
		delete(pending.files, f)
	}
}

// Abandon removes all files that are not committed, and blocks any further
// Create and Commit. It is for a process that is about to exit.
func Abandon() {
	pending.Lock()
	for f := range pending.files {
		f.discard()
	}
}

// An Error is a failure to write a file.
type Error struct {
	Name string
	Err  error
}

func (e *Error) Error() string { return fmt.Sprintf("%s: cannot write: %v", e.Name, e.Err) }

func (e *Error) Unwrap() error { return e.Err }

func (f *File) named(err error) error {
	if err == nil {
		return nil
	}
	if cause := errors.Unwrap(err); cause != nil {
		err = cause // without the name of the temporary file
	}
	return &Error{Name: f.Name, Err: err}
}
