// Package oasis reads, checks and writes OASIS 1.0 (SEMI P39).
//
// The Reader goes over a file twice, since names may follow their use, and so
// needs an io.ReaderAt. The Writer never seeks. The memory of both grows with
// the number of distinct names and strings, not of shapes. docs/formats.md says
// what is read and written.
package oasis

import "github.com/oasispipe/oasispipe/internal/oasis/decode"

// Magic starts every file.
const Magic = decode.Magic
