package cif

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"maps"
	"math/big"
	"regexp"
	"slices"
	"strconv"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/patternname"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	lostProperties = "CIF has no properties; they are dropped"
)

// WriterOptions adjust a Writer. The zero value works.
type WriterOptions struct {
	// NoBoxes writes every rectangle as a polygon.
	NoBoxes bool
	// Extensions writes paths with flush or round ends as wires, after KLayout's
	// extension 98, and not as outlines. Other readers give them other ends.
	Extensions bool
	// Prefix and a counter name pattern cells, in place of a hash of their content.
	Prefix string
	// Memory is the --memory of the process, or 0.
	Memory   int64
	Limits   layout.Limits
	Warnings *layout.Warnings
}

// A Writer is a layout.Sink that writes CIF, once it is closed.
type Writer struct {
	out     *bufio.Writer
	options WriterOptions
	stored  *store.Layout
	cell    string
	// magnified are the placements that no call can state, by the cell they are in.
	magnified map[string][]layout.Record
	err       error

	scale      *big.Rat
	numbers    map[string]int
	layerNames map[layout.Layer]string
	copies     int64 // unfolded so far
}

// NewWriter returns a Writer to out.
func NewWriter(out io.Writer, options WriterOptions) *Writer {
	return &Writer{
		out: bufio.NewWriterSize(out, 64<<10), options: options, err: patternname.CheckPrefix(options.Prefix),
		stored:    store.New(store.Options{Memory: options.Memory, Limits: options.Limits, Warnings: options.Warnings}),
		magnified: map[string][]layout.Record{}, numbers: map[string]int{}, layerNames: map[layout.Layer]string{},
	}
}

// Write adds a record.
func (w *Writer) Write(record layout.Record) error {
	if w.err == nil {
		if w.err = w.stored.Write(record); w.err == nil {
			w.err = w.note(record)
		}
	}
	return w.err
}

func (w *Writer) lose(what, example string, lost bool) {
	if lost {
		w.options.Warnings.Add(what, 1, func() string { return example })
	}
}

func (w *Writer) note(record layout.Record) error {
	switch r := record.(type) {
	case *layout.Header:
		if w.scale = centimicrons(r.Unit); w.scale == nil {
			return fmt.Errorf("CIF cannot state a grid of %g units in a micron", r.Unit)
		}
		w.lose(lostProperties, "the file's", len(r.Props) > 0)
		w.lose("CIF cannot mark a shard; it is written as a whole layout", fmt.Sprint("shard ", r.Shard.Index), r.Shard.Count > 0)
	case *layout.LayerName:
		w.nameLayer(r)
	case *layout.Name:
		w.lose("CIF has no name tables; their entries are dropped", fmt.Sprintf("%.200q", r.Text), true)
	case *layout.Note:
		w.lose("CIF cannot hold a stream's notes; they are dropped", fmt.Sprint("tag ", r.Tag), r.Tag >= wire.FirstUserTag)
	case *layout.Cell:
		w.cell = r.Name
		w.lose(lostProperties, fmt.Sprintf("cell %.200q", r.Name), len(r.Props) > 0)
	case *layout.Element:
		if r.Transform.Mag != 0 {
			w.magnified[w.cell] = append(w.magnified[w.cell], r)
		}
		return r.Validate()
	}
	return nil
}

var layerNameInCIF = regexp.MustCompile(`^[A-Za-z0-9_]+$`)

func (w *Writer) nameLayer(n *layout.LayerName) {
	layer, example := layout.Layer{Number: n.Numbers.Min, Type: n.Types.Min}, fmt.Sprintf("layer name %.200q", n.Name)
	w.lose(lostProperties, example, len(n.Props) > 0)
	single := n.Numbers.Max == layer.Number && n.Types.Max == layer.Type
	if single && w.layerNames[layer] == "" && layerNameInCIF.MatchString(n.Name) {
		w.layerNames[layer] = n.Name
	}
	w.lose("a CIF layer has one name, of letters, digits and _; other layer names are dropped", example, !single || w.layerNames[layer] != n.Name)
}

func (w *Writer) appendLayer(line []byte, layer layout.Layer) []byte {
	line = strconv.AppendUint(append(line, "L L"...), layer.Number, 10)
	line = strconv.AppendUint(append(line, 'D'), layer.Type, 10)
	if name := w.layerNames[layer]; name != "" {
		line = append(append(line, '_'), name...)
	}
	return append(line, ";\n"...)
}

// Close writes the file and frees the stored layout. It does not close out.
func (w *Writer) Close() error {
	err := w.err
	if err == nil {
		err = w.writeAll()
	}
	w.err = errors.New("cif: write after Close")
	return errors.Join(err, w.stored.Close())
}

// printf leaves its error with the buffer, for the next Write or Flush.
func (w *Writer) printf(format string, args ...any) { _, _ = fmt.Fprintf(w.out, format, args...) }

func (w *Writer) writeAll() error {
	holders, err := w.holdMagnified()
	if err != nil {
		return err
	}
	called, tops, err := w.called(holders)
	if err != nil {
		return err
	}
	names, err := patternname.NewByContent(w.stored, w.options.Prefix)
	if err != nil {
		return err
	}
	w.printf("(%s%s %v);\n", remarkPrefix, remarkUnit, w.stored.Header.Unit)
	written := map[string]int{}
	for _, cell := range slices.Concat(w.stored.External(), w.stored.BottomUp()) {
		name := names.Renamed(&layout.Element{Shape: layout.Shape{Kind: layout.Placement, Cell: cell.Name}}).Cell
		if called[cell] && written[name] == 0 { // Equal patterns have one name.
			written[name] = len(written) + 1
			w.printf("DS %d %v %v;\n9 %s;\n", written[name], w.scale.Num(), w.scale.Denom(), quoted(name))
			if len(written) == 1 {
				w.listNamedLayers()
			}
			if err := w.writeBody(cell, holders[cell.Name]); err != nil {
				return err
			}
			w.printf("DF;\n")
		}
		w.numbers[cell.Name] = written[name]
	}
	if len(tops) == 1 { // Calls of several would make them one cell's children.
		w.printf("C %d;\n", w.numbers[tops[0].Name])
	}
	w.printf("E\n")
	return w.out.Flush()
}

// listNamedLayers keeps the names of unused layers too. It goes within a symbol,
// since KLayout makes a cell of any command outside them.
func (w *Writer) listNamedLayers() {
	for _, layer := range slices.SortedFunc(maps.Keys(w.layerNames), layout.Layer.Compare) {
		w.printf("%s", w.appendLayer(nil, layer))
	}
}

// holdMagnified finishes the stored layout. It first gives each cell's magnified
// placements a cell of their own to be flattened, and returns those cells' names.
func (w *Writer) holdMagnified() (map[string]string, error) {
	holders := map[string]string{}
	for _, cell := range w.stored.Cells() {
		if placements := w.magnified[cell.Name]; placements != nil {
			name := cell.Name + " (magnified)"
			for w.stored.Node(name) != nil {
				name += "+"
			}
			holders[cell.Name] = name
			for _, record := range append([]layout.Record{&layout.Cell{Name: name}}, placements...) {
				if err := w.stored.Write(record); err != nil {
					return nil, err
				}
			}
		}
	}
	return holders, w.stored.Finish(w.options.Limits)
}

// called returns the cells to write, and the top cells. A cell that is only
// placed magnified is left out, or it would become a top cell.
func (w *Writer) called(holders map[string]string) (called map[*hierarchy.Node]bool, tops []*hierarchy.Node, err error) {
	called = map[*hierarchy.Node]bool{}
	for _, cell := range w.stored.Cells()[:len(w.stored.Cells())-len(holders)] {
		if called[cell] = !cell.Placed; !cell.Placed && cell.Name != layout.ContextCell {
			tops = append(tops, cell)
		}
	}
	for _, cell := range slices.Backward(w.stored.BottomUp()) {
		switch {
		case !called[cell] || err != nil:
		case holders[cell.Name] == "":
			for _, child := range cell.Children {
				called[child] = true
			}
		default:
			err = w.stored.Elements(cell, func(e *layout.Element) error {
				if e.Kind == layout.Placement && e.Transform.Mag == 0 {
					called[w.stored.Node(e.Cell)] = true
				}
				return nil
			})
		}
	}
	return called, tops, err
}

func (w *Writer) writeBody(cell *hierarchy.Node, holder string) error {
	if cell.Cell == nil {
		w.printf("(%s%s);\n", remarkPrefix, remarkExternal)
	} else if cell.Dissolves() {
		w.printf("(%s%s);\n", remarkPrefix, remarkPattern)
	}
	p := pen{Writer: w, cell: cell.Name, ends: -1}
	if err := w.stored.Elements(cell, p.element); err != nil || holder == "" {
		return err
	}
	return w.stored.Flatten(w.stored.Node(holder), nil, p.element)
}
