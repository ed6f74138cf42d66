// Package archive packs layouts into files far smaller than OASIS, and
// unpacks them. docs/archive-format.md specifies the format.
//
// An archive holds members: layouts, or files bit for bit. A member is a list of
// parts, most often one for each cell, and equal parts are stored once. A part
// that differs little from an earlier one is stored as the difference. Parts
// are coded in blocks by models that predict geometry, and each block is decoded
// and compared before it is accepted.
//
// The first blocks are the trunk: each goes on learning where the last ended, and
// all later blocks branch off from its end.
//
// Time is about linear in the number of shapes. Memory holds one block for each
// core, and under 1 KB for each cell; a cell that is too large is cut into several parts.
package archive

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"strings"
)

// Magic starts every archive. The version follows it in one byte.
const Magic = "\x89OPK\r\n\x1a\n"

const version = 1

// A Member describes one layout or file of an archive.
type Member struct {
	// Name is a relative path with slashes and without "..". Where several
	// members were added under one name, a Reader gives that name to the last,
	// and numbers the others: chip~1.gds, chip~2.gds, chip.gds.
	Name string
	// Format is the usual ending of the original's format, such as "gds". It is
	// empty for a file that is no layout.
	Format string
	// Exact says that the member is the original's bytes, and not only its layout.
	Exact bool
	// Size and SHA256 are those of the original file.
	Size   int64
	SHA256 [sha256.Size]byte
}

// maxName is the most bytes in a member's name or format.
const maxName = 4096

func checkName(name string) error {
	if len(name) > maxName || name == "." || !fs.ValidPath(name) || strings.ContainsAny(name, "\\\x00") {
		return fmt.Errorf("%.200q cannot be a member's name: it must be a relative path in UTF-8, without .. or backslashes", name)
	}
	return nil
}

// A DamageError names a block whose bytes are not what was written. The members
// that do not need it can still be read.
type DamageError struct {
	// Block counts from 1. The catalog, which all members need, is block 0.
	Block  int
	Offset int64
	Err    error
}

func (e *DamageError) Error() string {
	if e.Block == 0 {
		return fmt.Sprintf("the catalog is damaged: %v", e.Err)
	}
	return fmt.Sprintf("block %d, at byte %d, is damaged: %v", e.Block, e.Offset, e.Err)
}

func (e *DamageError) Unwrap() error { return e.Err }
