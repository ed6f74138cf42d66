// Polytok compresses polygons and layouts with tokens.
package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/cli/stageflags"
	"github.com/oasispipe/oasispipe/internal/file"
	"github.com/oasispipe/oasispipe/pkg/cif"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
	"github.com/oasispipe/oasispipe/pkg/token"
)

func main() {
	cli.Main(cli.Command{
		Name:    "polytok",
		Summary: "compress polygons and layouts with tokens",
		Args:    "[FILE]",
		MaxArgs: 1,
		About: `Takes any layout, or a list of polygons such as "P 0 0 0 5 5 5 5 0;". Writes packed
tokens, which every command reads as a layout. With -d, a list comes back as a
list, and a layout as the stream or in the format that the output's name ends in.`,
		Examples: []string{
			"polytok chip.gds --sort -o chip.ptk",
			"polytok -d chip.ptk -o back.gds",
			"echo 'P 0 0 0 5 5 5 5 0; P 9 0 9 5 14 5 14 0;' | polytok --text",
		},
		Lead: []string{"output", "decode", "sort", "text"},
		Flags: []cli.Flag{
			cli.OutputFlag(), cli.MemoryFlag(),
			cli.Bool("decode", "turn tokens of either form back", "d"),
			cli.Bool("text", "write the readable notation; a layout becomes CIF with its polygons in it"),
			cli.Bool("sort", "reorder each cell's shapes, for a smaller file"),
			stageflags.KeepContext(),
		},
		Run: run,
	})
}

func run(r *cli.Run) error {
	if r.Bool("decode") && r.Bool("sort") {
		return errors.New("--sort is for encoding; leave it out with -d")
	}
	// Other commands take the format from the name, so a user expects that here too.
	named, err := layoutfile.WriteOptions{}.ForPath(r.String("output"))
	otherFormat := err != nil || named.Format != "" && named.Format != "ptk"
	if otherFormat && !r.Bool("decode") && !r.Bool("text") {
		return fmt.Errorf("packed tokens would go to %s; end the name in .ptk, or add -d to decode", r.String("output"))
	}
	raw, err := r.OpenRaw(r.Args().First())
	if err != nil {
		return err
	}
	head, err := raw.Head()
	if err != nil {
		return file.Named(raw.Name, err)
	}
	// Other text counts as a list too, so that its fault gets a line number.
	if token.HoldsPolygons(head) || len(head) > 0 && !raw.IsLayout() && !bytes.ContainsRune(head, 0) {
		return convertList(r, raw)
	}
	dst, err := createLayout(r)
	if err != nil {
		return err
	}
	src, err := raw.Layout()
	if err != nil {
		return err
	}
	if r.Bool("sort") {
		return token.Sort(dst, src)
	}
	return layout.Copy(dst, src)
}

func convertList(r *cli.Run, src io.Reader) error {
	if r.Bool("sort") {
		return errors.New("--sort is for layouts; a list of polygons keeps its order")
	}
	options := token.Options{To: token.Packed, Limits: r.Limits}
	if r.Bool("decode") {
		options.To = token.Plain
	} else if r.Bool("text") {
		options.To = token.Text
	}
	dst, err := create(r, options.To)
	if err != nil {
		return err
	}
	return token.Convert(dst, src, options)
}

func create(r *cli.Run, form token.Form) (*file.Output, error) {
	if form != token.Packed {
		return r.CreateText(r.String("output"))
	}
	out, err := r.CreateBinary(r.String("output"))
	if err != nil {
		return nil, err
	}
	return out, out.CompressByName()
}

func createLayout(r *cli.Run) (layout.Sink, error) {
	switch {
	case r.Bool("decode"):
		return r.CreateLayout(r.String("output"), "stream")
	case !r.Bool("text"):
		return r.CreateLayout(r.String("output"), "ptk")
	}
	out, err := create(r, token.Text)
	if err != nil {
		return nil, err
	}
	w := token.NewTextWriter(out, cif.WriterOptions{Memory: r.Memory, Limits: r.Limits, Warnings: r.Warnings})
	r.CloseOnSuccess(w)
	return w, nil
}
