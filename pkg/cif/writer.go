package cif

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/internal/cells/patternname"
	"github.com/oasispipe/oasispipe/internal/cells/store"
	"github.com/oasispipe/oasispipe/internal/intmath"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const (
	lostProperties = "CIF has no properties; they are dropped"
	escapedWords   = `a name or label has bytes that CIF cannot hold; they were escaped as \xNN, and oasispipe reads them back`
)

// WriterOptions adjust a Writer. The zero value works.
type WriterOptions struct {
	// NoBoxes writes every rectangle as a polygon.
	NoBoxes bool
	// Extensions writes paths with flush or round ends as wires, after extension
	// 98, and words with blanks in quotes. Only KLayout reads those as they are meant.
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
	ctx     context.Context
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
	// nameOnly has the words of the layers that are written without numbers.
	nameOnly map[string]layout.Layer
	words    map[string]bool // the escaped names of symbols
	copies   int64           // to be unfolded
}

// NewWriter returns a Writer to out.
func NewWriter(out io.Writer, options WriterOptions) *Writer {
	return NewWriterContext(context.Background(), out, options)
}

// NewWriterContext returns a Writer that minds the context while it counts the
// copies of magnified placements, which may take long and writes nothing.
func NewWriterContext(ctx context.Context, out io.Writer, options WriterOptions) *Writer {
	return &Writer{
		ctx: ctx, out: bufio.NewWriterSize(out, 64<<10), options: options,
		err:       errors.Join(memory.Check(options.Memory), options.Limits.Validate(), patternname.CheckPrefix(options.Prefix)),
		stored:    store.New(store.Options{Memory: options.Memory, Limits: options.Limits, Warnings: options.Warnings}),
		magnified: map[string][]layout.Record{}, numbers: map[string]int{}, layerNames: map[layout.Layer]string{},
		nameOnly: map[string]layout.Layer{}, words: map[string]bool{},
	}
}

// Write adds a record.
func (w *Writer) Write(record layout.Record) error {
	if w.err == nil {
		w.err = w.stored.Write(record)
	}
	if w.err == nil {
		w.err = w.note(record)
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
		w.scale = centimicrons(r.Unit)
		if w.scale == nil {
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
		if err := r.Validate(); err != nil {
			return err
		}
		if r.Transform.Mag != 0 {
			w.magnified[w.cell] = append(w.magnified[w.cell], r)
		} else if r.Rep != nil {
			return w.count(r)
		}
	}
	return nil
}

// count holds the copies to their limit, before any is written.
func (w *Writer) count(e *layout.Element) error {
	w.copies = intmath.Add(w.copies, e.Count())
	if err := w.options.Limits.CheckCopies(uint64(w.copies)); err != nil {
		return &layout.InputError{Offset: -1, Cell: w.cell, Err: err}
	}
	return w.ctx.Err()
}

func (w *Writer) countFlattened(holders map[string]string) error {
	for _, cell := range slices.Sorted(maps.Keys(holders)) {
		w.cell = cell
		if err := w.stored.Flatten(w.stored.Node(holders[cell]), nil, w.count); err != nil {
			return err
		}
	}
	return nil
}

var layerNameInCIF = regexp.MustCompile(`^[A-Za-z0-9_]+$`)

func (w *Writer) nameLayer(n *layout.LayerName) {
	layer := layout.Layer{Number: n.Numbers.Min, Type: n.Types.Min}
	example := fmt.Sprintf("layer name %.200q", n.Name)
	_, nameOnly := n.NameOnly()
	w.lose(lostProperties, example, len(n.Props) > 1 || len(n.Props) == 1 && !nameOnly)
	single := n.Numbers.Max == layer.Number && n.Types.Max == layer.Type
	if single && w.layerNames[layer] == "" {
		if nameOnly && w.standsAlone(n.Name) {
			w.nameOnly[n.Name] = layer
			w.layerNames[layer] = n.Name
		} else if layerNameInCIF.MatchString(n.Name) {
			w.layerNames[layer] = n.Name
		}
	}
	w.lose("a CIF layer has one name, of letters, digits and _; other layer names are dropped", example, !single || w.layerNames[layer] != n.Name)
}

// standsAlone reports whether a name, as the word of an L command, is read back as that name.
func (w *Writer) standsAlone(name string) bool {
	_, _, numbered := parseLayer(name)
	_, taken := w.nameOnly[name]
	return !numbered && !taken && escaped(name, false) == name && !strings.ContainsAny(name, "()")
}

func (w *Writer) appendLayer(line []byte, layer layout.Layer) []byte {
	name := w.layerNames[layer]
	if named, nameOnly := w.nameOnly[name]; nameOnly && named == layer {
		return fmt.Appendf(line, "L %s;\n", name)
	}
	line = strconv.AppendUint(append(line, "L L"...), layer.Number, 10)
	line = strconv.AppendUint(append(line, 'D'), layer.Type, 10)
	if name != "" {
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
	w.err = errClosed
	return errors.Join(err, w.stored.Close())
}

var errClosed = errors.New("cif: write after Close")

// Discard gives the file up, in place of Close, and frees the stored layout.
func (w *Writer) Discard() {
	w.err = errClosed
	_ = w.stored.Close() // Nothing depends on it any more.
}

// printf leaves its error with the buffer, for the next Write or Flush.
func (w *Writer) printf(format string, args ...any) { _, _ = fmt.Fprintf(w.out, format, args...) }

func (w *Writer) writeAll() error {
	holders, err := w.holdMagnified()
	if err != nil {
		return err
	}
	if err := w.countFlattened(holders); err != nil {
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
			w.printf("DS %d %v %v;\n%s;\n", written[name], w.scale.Num(), w.scale.Denom(), w.nameCommand(name))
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

// nameCommand returns extension 9 for a symbol. An escaped name is no other cell's.
func (w *Writer) nameCommand(name string) string {
	word := escaped(name, w.options.Extensions)
	if word != name {
		w.lose(escapedWords, fmt.Sprintf("cell %.200q", name), true)
		for w.stored.Node(word) != nil || w.words[word] {
			word += "_"
		}
		w.words[word] = true
	}
	return wordCommand("9", word, name)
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
		called[cell] = !cell.Placed
		if !cell.Placed && cell.Name != layout.ContextCell {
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
