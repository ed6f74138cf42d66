package layoutfile

import (
	"context"
	"io"

	"github.com/oasispipe/oasispipe/internal/file"
	"github.com/oasispipe/oasispipe/pkg/gdsii"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

var gdsiiFormat = format{
	title:     "GDSII",
	names:     []string{"gds", "gds2", "gdsii"},
	recognise: magic(gdsii.Magic),
	open:      openGDSII,
	check:     checkGDSII,
	create:    createGDSII,

	writeSettings: []Setting{shortRecords, klayoutExtensions},
}

var (
	shortRecords      = Setting{Name: "short-records", Usage: "split GDSII polygons and paths whose record would pass 32,767 bytes", Switch: true}
	klayoutExtensions = Setting{Name: "klayout-extensions", Usage: "use KLayout's private extensions to GDSII and CIF", Switch: true}
)

func openGDSII(_ context.Context, in *file.Input, o ReadOptions) (layout.Source, error) {
	return gdsii.NewReader(in, gdsii.ReaderOptions{Limits: o.Limits, Warnings: o.Warnings}), nil
}

func checkGDSII(in *file.Input, o ReadOptions, report func(*layout.InputError)) error {
	return gdsii.Check(in, o.Limits, report)
}

func createGDSII(_ context.Context, w io.Writer, o WriteOptions) (encoder, error) {
	return gdsii.NewWriter(w, gdsii.WriterOptions{
		Prefix:       o.Prefix,
		Extensions:   klayoutExtensions.isOn(o.Settings),
		Context:      o.KeepContext,
		ShortRecords: shortRecords.isOn(o.Settings),
		Limits:       o.Limits,
		Warnings:     o.Warnings,
	}), nil
}
