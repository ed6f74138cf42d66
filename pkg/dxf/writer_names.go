package dxf

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

const renamed = "names that DXF cannot spell or tell apart are changed"

var (
	forbiddenInName = regexp.MustCompile("[<>/\\\\\":;?*|=,`^%\\x00-\\x1f\\x7f\\x{FFFD}\\x{10000}-\\x{10FFFF}]|^ | $|^$")
	// Release 12 keeps its sheets in these blocks.
	reservedBlocks = []string{"$MODEL_SPACE", "$PAPER_SPACE"}
)

func (w *Writer) legalName(name string) string {
	const longest = 240
	legal := forbiddenInName.ReplaceAllString(fmt.Sprintf("%.*s", longest, name), "_")
	if legal != name {
		w.lose(renamed, name)
	}
	escaped, _ := escapeText(legal)
	return escaped
}

// A nameSet hands out names that differ in more than letter case. It holds the
// last suffix that was tried for each.
type nameSet map[string]int

func (s nameSet) unique(name string) string {
	key := strings.ToUpper(name)
	for candidate := name; ; candidate = fmt.Sprint(name, "$", s[key]) {
		if _, taken := s[strings.ToUpper(candidate)]; !taken {
			s[strings.ToUpper(candidate)] = 0
			return candidate
		}
		s[key]++
	}
}

func (w *Writer) uniqueName(set nameSet, name string) string {
	unique := set.unique(name)
	if unique != name {
		w.lose(renamed, name)
	}
	return unique
}

func (w *Writer) nameBlocks(cells []*hierarchy.Node) {
	set := nameSet{}
	for _, name := range reservedBlocks {
		set.unique(name)
	}
	for _, cell := range cells {
		w.blocks[cell.Name] = w.uniqueName(set, w.legalName(cell.Name))
		if cell.Cell == nil {
			w.lose("cells that are not defined become empty blocks in DXF", cell.Name)
		} else if cell.Cell.Pattern {
			w.lose("DXF cannot mark pattern cells; they become ordinary blocks", cell.Name)
		}
	}
}

func (w *Writer) noteLayerName(n *layout.LayerName) {
	layer := layout.Layer{Number: n.Numbers.Min, Type: n.Types.Min}
	single := n.Numbers == only(layer.Number) && n.Types == only(layer.Type)
	if single && w.givenNames[layer] == "" {
		w.givenNames[layer] = n.Name
		_, w.nameOnly[layer] = n.NameOnly()
	}
	if !single || w.givenNames[layer] != n.Name {
		w.lose("a DXF layer has one name; other layer names are dropped", n.Name)
	}
}

// nameLayers spells each layer as KLayout does, or by its name if it has no numbers of its own.
func (w *Writer) nameLayers() {
	set := nameSet{}
	for _, layer := range slices.SortedFunc(maps.Keys(w.layers), layout.Layer.Compare) {
		name := fmt.Sprintf("L%dD%d", layer.Number, layer.Type)
		if given := w.givenNames[layer]; given != "" {
			given = w.legalName(given)
			if _, _, spellsNumbers := spelledLayer(given); w.nameOnly[layer] && !spellsNumbers {
				name = given
			} else {
				name += "_" + given
			}
		}
		// KLayout takes no other name for 0/0. All our INSERTs lie on it too, so it inherits no other layer.
		if layer == (layout.Layer{}) && !w.nameOnly[layer] {
			name = inheritedLayer
			if given := w.givenNames[layer]; given != "" {
				w.lose("layer 0/0 has no name in DXF; that is dropped", given)
			}
		}
		w.layers[layer] = w.uniqueName(set, name)
	}
}
