package file

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"sync"
	"syscall"

	"golang.org/x/term"
)

// An Output is a file in the making. A regular file is written beside its
// final place and renamed by Commit; a pipe, a device or an inherited
// descriptor is written directly.
type Output struct {
	// Name is what messages call the output.
	Name string

	file   *os.File
	front  io.Writer // what Wrap has put before the file, or nil
	packer io.Closer // or nil
	target string    // empty if file is not temporary
	size   int64
}

// pending are the temporary files that a signal must remove.
var pending = struct {
	sync.Mutex
	files map[*Output]bool
}{files: map[*Output]bool{}}

// Stdout returns standard output as an Output.
func Stdout() *Output { return &Output{Name: "standard output", file: os.Stdout} }

var descriptorPath = regexp.MustCompile(`^/(?:dev|proc/self)/fd/(\d+)$|^/dev/(stdout|stderr)$`)

// Create starts a file. It follows symbolic links, also to a file that is not there yet.
func Create(path string) (*Output, error) {
	out := &Output{Name: path}
	target, err := followLinks(path)
	if err != nil {
		return nil, out.named(err)
	}
	if match := descriptorPath.FindStringSubmatch(target); match != nil {
		switch match[1] + match[2] {
		case "1", "stdout":
			return Stdout(), nil
		case "2", "stderr":
			return &Output{Name: "standard error", file: os.Stderr}, nil
		}
		// The shell has emptied the file already, if that was asked for.
		out.file, err = os.OpenFile(target, os.O_WRONLY|os.O_APPEND, 0)
	} else {
		err = out.open(target)
	}
	if err != nil {
		return nil, out.named(err)
	}
	return out, nil
}

// followLinks returns where a chain of symbolic links ends.
func followLinks(path string) (string, error) {
	const mostLinks = 40 // as in Linux
	for range mostLinks {
		if descriptorPath.MatchString(path) {
			return path, nil
		}
		next, err := os.Readlink(path)
		if err != nil {
			return path, nil // It is no link. Whatever else is wrong, opening it will tell.
		}
		if !filepath.IsAbs(next) {
			// Join would take ".." off a folder that is itself a link.
			folder, _ := filepath.Split(path)
			next = folder + next
		}
		path = next
	}
	return "", syscall.ELOOP
}

func (out *Output) open(target string) error {
	old, err := os.Stat(target)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return out.createTemporary(target, 0o666)
	case err != nil:
		return err
	case !old.Mode().IsRegular():
		out.file, err = os.OpenFile(target, os.O_WRONLY, 0)
		return err
	}
	if err := out.createTemporary(target, old.Mode().Perm()); err != nil {
		return err
	}
	_ = out.file.Chmod(old.Mode().Perm()) // This only undoes the umask, and some file systems refuse it.
	return nil
}

func (out *Output) createTemporary(target string, mode fs.FileMode) error {
	folder, _ := filepath.Split(target)
	name := folder + fmt.Sprintf(".oasispipe-%016x.tmp", rand.Uint64())
	pending.Lock()
	defer pending.Unlock()
	temporary, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	out.file, out.target = temporary, target
	pending.files[out] = true
	return nil
}

// CompressByName compresses all that follows, if the output's name ends in a compression.
func (out *Output) CompressByName() error {
	rest, ending := SplitCompression(out.Name)
	if ending == "" {
		return nil
	}
	packer, err := Compress(out.writer(), ending, filepath.Base(rest))
	if err != nil {
		return &WriteError{Name: out.Name, Err: err}
	}
	out.front, out.packer = packer, packer
	return nil
}

// Wrap has all that follows pass through another writer first.
func (out *Output) Wrap(wrap func(io.Writer) io.Writer) { out.front = wrap(out.writer()) }

// Place returns a text that is equal for outputs that would spoil each other,
// or nothing for one that takes any number, such as /dev/null.
func (out *Output) Place() string {
	switch {
	case out.target != "":
		return resolved(out.target)
	case out.Name == os.DevNull || out.file == os.Stderr:
		return ""
	}
	return out.Name
}

// resolved returns the one spelling of a path whose last element is no link.
func resolved(path string) string {
	folder, name := filepath.Split(path)
	if !filepath.IsAbs(folder) {
		working, _ := os.Getwd() // Without it, all relative paths still compare.
		folder = working + string(filepath.Separator) + folder
	}
	if direct, err := filepath.EvalSymlinks(folder); err == nil {
		folder = direct
	}
	return filepath.Join(folder, name)
}

// Replaces reports whether an Output at path would take the place of the file
// other, which need not exist yet.
func Replaces(path, other string) bool {
	path, errPath := followLinks(path)
	other, errOther := followLinks(other)
	if path == "" || other == "" || errPath != nil || errOther != nil || descriptorPath.MatchString(path) {
		return false
	}
	old, err := os.Stat(path)
	if err != nil {
		return resolved(path) == resolved(other)
	}
	info, err := os.Stat(other)
	return err == nil && old.Mode().IsRegular() && os.SameFile(old, info)
}

// IsTerminal reports whether a person would see the bytes.
func (out *Output) IsTerminal() bool { return term.IsTerminal(int(out.file.Fd())) }

// IsStdout reports whether the output is standard output.
func (out *Output) IsStdout() bool { return out.file == os.Stdout }

// IsPending reports whether a regular file still waits for Commit.
func (out *Output) IsPending() bool {
	pending.Lock()
	defer pending.Unlock()
	return pending.files[out]
}

// Size returns the number of bytes stored.
func (out *Output) Size() int64 { return out.size }

func (out *Output) Write(p []byte) (int, error) { return out.writer().Write(p) }

func (out *Output) writer() io.Writer {
	if out.front != nil {
		return out.front
	}
	return storedOutput{out}
}

type storedOutput struct{ *Output }

func (s storedOutput) Write(p []byte) (int, error) {
	n, err := s.file.Write(p)
	s.size += int64(n)
	return n, s.named(err)
}

// Sync ends the output, and makes sure that the disk has taken all bytes. Call
// it before Commit.
func (out *Output) Sync() error {
	if packer := out.packer; packer != nil {
		out.packer = nil
		if err := packer.Close(); err != nil {
			return err
		}
	}
	if out.target == "" {
		return nil
	}
	return out.named(out.file.Sync())
}

// Commit puts the file in its place.
func (out *Output) Commit() error {
	if out.isInherited() {
		return nil
	}
	pending.Lock()
	defer pending.Unlock()
	if err := out.file.Close(); err != nil || !pending.files[out] {
		return out.named(err)
	}
	if err := os.Rename(out.file.Name(), out.target); err != nil {
		return out.named(err)
	}
	delete(pending.files, out)
	syncFolder(out.target)
	return nil
}

func (out *Output) isInherited() bool { return out.file == os.Stdout || out.file == os.Stderr }

// syncFolder makes a rename outlast a power cut. The file is in its place
// whether or not the system can do that: Windows and some network file systems cannot.
func syncFolder(path string) {
	name, _ := filepath.Split(path)
	folder, err := os.Open(name + ".")
	if err != nil {
		return
	}
	_ = folder.Sync()
	_ = folder.Close()
}

// Discard removes the file unless it has been committed.
func (out *Output) Discard() {
	pending.Lock()
	defer pending.Unlock()
	out.discard()
}

func (out *Output) discard() {
	// Nothing more can be done about a file that cannot be closed or removed.
	if !out.isInherited() {
		_ = out.file.Close()
	}
	if pending.files[out] {
		_ = os.Remove(out.file.Name())
		delete(pending.files, out)
	}
}

// Abandon removes all files that are not committed, and blocks any further
// Create and Commit. It is for a process that is about to exit.
func Abandon() {
	pending.Lock()
	for out := range pending.files {
		out.discard()
	}
}

func (out *Output) named(err error) error {
	if err == nil {
		return nil
	}
	if cause := errors.Unwrap(err); cause != nil {
		err = cause // without the name of the temporary file
	}
	if out.IsStdout() && isBrokenPipe(err) {
		err = ErrReaderGone
	}
	return &WriteError{Name: out.Name, Err: err}
}

// ErrReaderGone is in the error of a write to standard output that nothing reads any more.
var ErrReaderGone = fmt.Errorf("%w", syscall.EPIPE)

func isBrokenPipe(err error) bool {
	const windowsBrokenPipe, windowsNoData = syscall.Errno(109), syscall.Errno(232)
	if runtime.GOOS == "windows" {
		return errors.Is(err, windowsBrokenPipe) || errors.Is(err, windowsNoData)
	}
	return errors.Is(err, syscall.EPIPE)
}
