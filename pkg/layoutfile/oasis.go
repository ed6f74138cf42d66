package layoutfile

import (
	"context"
	"io"

	"github.com/oasispipe/oasispipe/internal/file"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/oasis"
)

var oasisFormat = format{
	title: "OASIS",
	names: []string{"oas", "oasis"},
	// Without its line end, so that a file that was sent as text gets the reader's error.
	recognise:     magic(oasis.Magic[:len(oasis.Magic)-2]),
	open:          openOASIS,
	check:         checkOASIS,
	create:        createOASIS,
	writeSettings: []Setting{rawStrings},
}

var rawStrings = Setting{Name: "raw-strings", Usage: "keep the bytes that OASIS forbids in names and texts, which strict readers refuse", Switch: true}

func openOASIS(_ context.Context, in *file.Input, o ReadOptions) (layout.Source, error) {
	data, err := in.Seekable()
	if err != nil {
		return nil, err
	}
	return oasis.NewReader(data, data.Size(), oasis.ReaderOptions{Limits: o.Limits, Warnings: o.Warnings, Progress: o.Progress}), nil
}

func checkOASIS(in *file.Input, o ReadOptions, report func(*layout.InputError)) error {
	data, err := in.Seekable()
	if err != nil {
		return err
	}
	return oasis.Check(data, data.Size(), o.Limits, report)
}

func createOASIS(ctx context.Context, w io.Writer, o WriteOptions) (encoder, error) {
	return oasis.NewWriterContext(ctx, w, oasis.WriterOptions{
		NoCBlocks:    o.NoCBlocks,
		LegalStrings: !rawStrings.isOn(o.Settings),
		Prefix:       o.Prefix,
		Memory:       o.Memory,
		Effort:       o.Effort,
		Warnings:     o.Warnings,
		Limits:       o.Limits,
	}), nil
}
