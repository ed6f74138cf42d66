// Package markers writes findings as a report database (.lyrdb), which KLayout's
// marker browser shows over the layout.
//
// The format declares all categories and cells before the first marker, so
// markers wait in a spool until Close. Memory does not grow with their number.
package markers

import (
	"bufio"
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/spill/spool"
	"github.com/oasispipe/oasispipe/pkg/geom"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// spoolBytes of markers stay in memory.
const spoolBytes = 8 << 20

// Flag is --markers, which Create reads.
func Flag() cli.Flag {
	return cli.Path("markers", "write the findings to `FILE`.lyrdb, for KLayout's marker browser")
}

// A Marker is one finding. Any of its figures and its note may be left out.
type Marker struct {
	// Category is the path in the browser's tree, such as {"8/0", "only in A"}.
	Category []string
	// Cell is the cell in whose coordinates the figures are.
	Cell string
	// Unit is the number of database units in a micron.
	Unit  float64
	Boxes []geom.Box
	// Polygon is an outline, followed by its holes.
	Polygon [][]geom.Point
	// Note is a line for a person to read.
	Note string
}

// A Writer writes one report database. A nil Writer drops all markers.
type Writer struct {
	// Layout is the file, and Top the cell, that KLayout offers to show the
	// markers on. Set them at any time before Close. Top defaults to the cell of
	// the first marker.
	Layout, Top string

	out       io.Writer
	generator string
	root      category
	cells     []string
	hasCell   map[string]bool
	spool     *spool.File
	items     *bufio.Writer
}

// Create starts the file of --markers, which the run completes unless it ends
// in an error. Without the flag it returns nil. Call it before long work.
func Create(r *cli.Run) (*Writer, error) {
	if r.String("markers") == "" {
		return nil, nil
	}
	file, err := r.CreateText(r.String("markers"))
	if err != nil {
		return nil, err
	}
	w := NewWriter(file, r.App.Name)
	if path := r.Args().First(); path != "-" {
		w.Layout = path
	}
	r.CloseOnSuccess(closeOnly{w})
	return w, nil
}

// NewWriter returns a Writer to out, on behalf of the named program.
func NewWriter(out io.Writer, generator string) *Writer {
	w := &Writer{out: out, generator: generator, hasCell: map[string]bool{}, spool: spool.New(spoolBytes)}
	w.items = bufio.NewWriter(w.spool)
	return w
}

// Add adds a marker.
func (w *Writer) Add(m Marker) error {
	if w == nil {
		return nil
	}
	if len(m.Category) == 0 || !(m.Unit > 0) {
		return errors.New("a marker needs a category and a unit")
	}
	cell := cli.Printable(m.Cell)
	if !w.hasCell[cell] {
		w.hasCell[cell] = true
		w.cells = append(w.cells, cell)
	}
	item := "  <item>" + tag("category", w.root.declare(m.Category)) + tag("cell", cell) +
		"<multiplicity>1</multiplicity><values>" + m.values() + "</values></item>\n"
	_, err := w.items.WriteString(item)
	return err
}

// Close writes the database. It does not close the underlying writer.
func (w *Writer) Close() error {
	if w == nil {
		return nil
	}
	defer func() { _ = w.spool.Close() }() // It is only read from here on.
	if err := w.items.Flush(); err != nil {
		return err
	}
	_, err := io.Copy(w.out, io.MultiReader(
		strings.NewReader(w.declarations()+" <items>\n"),
		io.NewSectionReader(w.spool, 0, w.spool.Size()),
		strings.NewReader(" </items>\n</report-database>\n"),
	))
	return err
}

func (w *Writer) declarations() string {
	top := cli.Printable(w.Top)
	if top == "" && len(w.cells) > 0 {
		top = w.cells[0]
	}
	var b strings.Builder
	b.WriteString(xml.Header + "<report-database>\n")
	b.WriteString(" " + tag("description", "Findings of "+w.generator) + "\n")
	b.WriteString(" " + tag("original-file", cli.Printable(w.Layout)) + "\n")
	b.WriteString(" " + tag("generator", w.generator) + "\n")
	b.WriteString(" " + tag("top-cell", top) + "\n")
	w.root.writeChildren(&b, " ")
	b.WriteString(" <cells>\n")
	for _, cell := range w.cells {
		b.WriteString("  <cell>" + tag("name", cell) + "</cell>\n")
	}
	b.WriteString(" </cells>\n")
	return b.String()
}

// A category is a node of the browser's tree. Children keep the order of first use.
type category struct {
	name     string
	children []*category
	byName   map[string]*category
}

// declare adds a path below c, and returns it as an item refers to it.
func (c *category) declare(path []string) string {
	quoted := slices.Clone(path)
	for i, name := range path {
		name = cli.Printable(name)
		if c.byName == nil {
			c.byName = map[string]*category{}
		}
		if c.byName[name] == nil {
			c.byName[name] = &category{name: name}
			c.children = append(c.children, c.byName[name])
		}
		c = c.byName[name]
		quoted[i] = quote(name)
	}
	return strings.Join(quoted, ".")
}

func (c *category) writeChildren(b *strings.Builder, indent string) {
	if len(c.children) == 0 {
		return
	}
	b.WriteString(indent + "<categories>\n")
	for _, child := range c.children {
		b.WriteString(indent + " <category>" + tag("name", child.name) + "\n")
		child.writeChildren(b, indent+"  ")
		b.WriteString(indent + " </category>\n")
	}
	b.WriteString(indent + "</categories>\n")
}

func (m *Marker) values() string {
	var b strings.Builder
	for _, box := range m.Boxes {
		if !box.Empty() {
			b.WriteString(tag("value", "box: ("+m.microns([]geom.Point{box.Min, box.Max})+")"))
		}
	}
	if len(m.Polygon) > 0 {
		rings := make([]string, len(m.Polygon))
		for i, ring := range m.Polygon {
			rings[i] = m.microns(ring)
		}
		b.WriteString(tag("value", "polygon: ("+strings.Join(rings, "/")+")"))
	}
	if m.Note != "" {
		b.WriteString(tag("value", "text: "+quote(cli.Printable(m.Note))))
	}
	return b.String()
}

// microns spells points as "0,0;1,2.5".
func (m *Marker) microns(points []geom.Point) string {
	var text []byte
	for i, p := range points {
		if i > 0 {
			text = append(text, ';')
		}
		text = strconv.AppendFloat(text, float64(p.X)/m.Unit, 'f', -1, 64)
		text = append(text, ',')
		text = strconv.AppendFloat(text, float64(p.Y)/m.Unit, 'f', -1, 64)
	}
	return string(text)
}

var quoter = strings.NewReplacer(`\`, `\\`, `'`, `\'`)

// quote spells a string as KLayout's parser takes it.
func quote(text string) string { return "'" + quoter.Replace(text) + "'" }

func tag(name, text string) string {
	var escaped strings.Builder
	_ = xml.EscapeText(&escaped, []byte(text)) // A strings.Builder does not fail.
	return "<" + name + ">" + escaped.String() + "</" + name + ">"
}

// closeOnly lets a run close a Writer along with its layouts.
type closeOnly struct{ *Writer }

func (closeOnly) Write(layout.Record) error { return errors.ErrUnsupported }
