// Package layoutfile opens and creates layout files in any format.
//
// Reading goes by a file's bytes, not by its name, and undoes gzip, zstd, xz,
// bzip2, zip and (by the ending .br) brotli. Writing goes by the name or by
// WriteOptions.Format, and a created file appears whole or not at all.
//
// Readers and writers fail soon after their context ends. Once closed or
// discarded, they leave no goroutine and no temporary file.
//
// An error from reading is one of these:
//
//	errors.Is(err, ErrDamaged)                   the bytes break the rules of their format
//	errors.AsType[layout.UnsupportedError](err)  they are in a format or dialect that is not read
//	errors.AsType[*layout.LimitError](err)       they are past one of the layout.Limits
//
// or else that of the context, of the system or of a wrong option. A damaged
// byte can look like one of the other two. Only where a checksum shows that it
// is damage is it called so.
package layoutfile

import (
	"errors"

	"github.com/oasispipe/oasispipe/internal/file"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// ErrDamaged is in every error that is the fault of a file's bytes. Where the
// place is known, the error holds a *layout.InputError too.
var ErrDamaged = errors.New("the file is damaged")

type damage struct{ error }

func (d damage) Unwrap() []error { return []error{d.error, ErrDamaged} }

// classified marks an error from reading as ErrDamaged, if it is that.
func classified(err error) error {
	if file.IsDamage(err) {
		return damage{err}
	}
	return err
}

// ReadOptions adjust reading. The zero value works.
type ReadOptions struct {
	// KeepContext keeps a layout file's layout.ContextCell. A stream's always stays.
	KeepContext bool
	// Partial says that other files may define the cells that this one only places.
	Partial bool
	// Member names the layout to take from an archive of several. A path can
	// name it too, as ARCHIVE:MEMBER.
	Member string
	// Settings has values for those of ReadSettings, by name.
	Settings map[string]string

	// Memory is the number of bytes to stay within; 0 means half of the machine's.
	Memory   int64
	Limits   layout.Limits
	Warnings *layout.Warnings
	// Progress, if not nil, is told how much of a regular file has been read.
	// It may be called from another goroutine.
	Progress func(done, total int64)
}

func (o ReadOptions) validate() error {
	return errors.Join(memory.Check(o.Memory), o.Limits.Validate(), validateSettings(o.Settings, ReadSettings()))
}

func (o ReadOptions) ofBytes() file.Options {
	return file.Options{Memory: o.Memory, Member: o.Member, Progress: o.Progress}
}

// WriteOptions adjust writing. The zero value writes OASIS that the strictest
// common readers take, with the cells that it is given and no others.
type WriteOptions struct {
	// Format is one of Formats, or another ending of that format, in any case.
	Format string
	// Compression is the ending ".gz", ".zst", ".xz", ".br" or ".zip", or empty.
	Compression string
	// Member is the layout's name within an archive.
	Member string
	// AddCells lets the writer make cells for repeated shapes, as does
	// layout.Header.AddCells. A stream hands it on to the later stages.
	AddCells bool
	// Prefix starts the names of pattern cells, in place of a hash.
	Prefix string
	// KeepContext keeps an editor's metadata where the format has its own way to hold it.
	KeepContext bool
	// NoCBlocks leaves out OASIS's own compression.
	NoCBlocks bool
	// Effort is 1, 2 or 3, as a layout.Effort; 0 means 2.
	Effort int
	// Settings has values for those of WriteSettings, by name.
	Settings map[string]string

	// Memory is the number of bytes to stay within; 0 means half of the machine's.
	Memory   int64
	Limits   layout.Limits
	Warnings *layout.Warnings
}

func (o WriteOptions) validate() error {
	_, err := layout.Effort(o.Effort).Resolve()
	return errors.Join(err, memory.Check(o.Memory), o.Limits.Validate(), validateSettings(o.Settings, WriteSettings()))
}
