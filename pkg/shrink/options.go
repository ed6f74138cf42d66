package shrink

import (
	"cmp"
	"errors"
	"io"
	"strings"

	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/pkg/filter"
	"github.com/oasispipe/oasispipe/pkg/fracture"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
	"github.com/oasispipe/oasispipe/pkg/pattern"
	"github.com/oasispipe/oasispipe/pkg/repetition"
)

// Options adjust File and Run. The zero value writes OASIS with the input's
// cells and no others, and verifies it.
type Options struct {
	// AddCells allows pattern cells. The file gets smaller, but tools that work cell
	// by cell, such as Magic, then see other cells.
	AddCells bool
	Effort   layout.Effort
	NoVerify bool
	// Memory is the number of bytes to stay within, or 0 for half of the machine's.
	Memory int64
	Limits layout.Limits
	// Warnings hears of what was changed or lost. It may be nil.
	Warnings *layout.Warnings
	// Status, if not nil, is told of each step.
	Status func(string)

	// These are the options of the stages, in their order. The fields above replace
	// those of the same name in them, and AddCells replaces KeepHierarchy. Only File
	// uses Read.
	Read   layoutfile.ReadOptions
	Filter filter.Options
	// Fracture, if not nil, cuts the shapes into shots, so that only area stays the same.
	Fracture   *fracture.Options
	Pattern    pattern.Options
	Repetition repetition.Options
	Write      layoutfile.WriteOptions

	// Original, if not nil, is the OASIS file that Run's source reads. It is copied
	// if it is valid and smaller than the result, and the options ask for no other
	// content or form. File sets it by itself.
	Original *io.SectionReader

	// fault is a further stage before the writer, with which tests spoil the result.
	fault layout.Stage
}

// resolved checks the options, and hands the common ones on to the stages.
func (o Options) resolved() (_ Options, err error) {
	if o.Effort, err = o.Effort.Resolve(); err != nil {
		return o, err
	}
	if err := memory.Check(o.Memory); err != nil {
		return o, err
	}
	if o.needsCells() && !o.AddCells {
		return o, errors.New("the method LZ78 and a dictionary make cells, so they need AddCells")
	}
	o.Read.Memory = o.Memory
	o.Read.Limits = o.Limits
	o.Read.Warnings = o.Warnings

	o.Filter.Limits = o.Limits
	o.Filter.Warnings = o.Warnings

	if o.Fracture != nil {
		cutting := *o.Fracture
		cutting.Memory = o.Memory
		cutting.Limits = o.Limits
		cutting.Warnings = o.Warnings
		o.Fracture = &cutting
	}

	o.Pattern.Types = o.Repetition.Types
	o.Pattern.Memory = o.Memory
	o.Pattern.Limits = o.Limits

	o.Repetition.Memory = o.Memory

	o.Write.Format = strings.ToLower(cmp.Or(o.Write.Format, "oas"))
	o.Write.KeepContext = o.Write.KeepContext || o.Read.KeepContext
	o.Write.Memory = o.Memory
	o.Write.Limits = o.Limits
	return o, o.Limits.Validate()
}

// needsCells reports whether cells are asked for by a method, and not chosen by size.
func (o Options) needsCells() bool {
	return o.Pattern.Method == pattern.LZ78 || o.Pattern.Dictionary != nil
}

// format returns that of the result, or 0 for one that is no layout.Format.
func (o Options) format() layout.Format {
	name, _, _ := layoutfile.ByName("result." + o.Write.Format) // The writer refuses an unknown one.
	switch name {
	case "oas":
		return layout.OASIS
	case "gds":
		return layout.GDSII
	case "cif":
		return layout.CIF
	}
	return 0
}

// keepsContent reports whether the result is to hold all that the input does.
func (o Options) keepsContent() bool {
	f := o.Filter
	return o.Fracture == nil && !f.Flatten && f.Cell == "" && f.Layers.All() && !f.DropTexts && !f.DropProperties
}

// takesAnyForm reports whether any valid OASIS will do for the result.
func (o Options) takesAnyForm() bool {
	return o.format() == layout.OASIS && o.Write.Compression == "" && !o.Write.NoCBlocks && o.Write.Prefix == "" &&
		o.Pattern.Method == pattern.Mine && o.Repetition.Method == repetition.Priced && o.Repetition.Types == 0
}
