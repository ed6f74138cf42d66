package plot

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"hash/fnv"
	"image/color"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cli/canvas"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// ownColour returns the colour that a layer has in every picture. A layer that
// has only a name gets that of its name.
func ownColour(layer layout.Layer, onlyName string) color.NRGBA {
	const colours = 1024
	if onlyName != "" {
		hash := fnv.New32a()
		_, _ = io.WriteString(hash, onlyName) // A hash does not fail.
		return canvas.Colour(int(hash.Sum32() % colours))
	}
	return canvas.Colour(int((layer.Number - 1 + 101*layer.Type) % colours))
}

// Styles say how KLayout shows layers. The first that fits a layer counts.
type Styles []style

type style struct {
	// A style is for the layers of some numbers, or else for the layer of a name.
	layers layout.LayerSet
	source string
	name   string
	colour color.NRGBA // zero if it states none
	hidden bool
}

// A lypNode is any level of a layer properties file.
type lypNode struct {
	Tabs    []lypNode `xml:"layer-properties"`
	Entries []lypNode `xml:"properties"`
	Members []lypNode `xml:"group-members"`
	Fill    string    `xml:"fill-color"`
	Frame   string    `xml:"frame-color"`
	Visible string    `xml:"visible"`
	Name    string    `xml:"name"`
	Source  string    `xml:"source"`
}

// ReadStyles reads a KLayout layer properties file (.lyp), or its first tab.
func ReadStyles(in io.Reader) (Styles, error) {
	var root lypNode
	decoder := xml.NewDecoder(in)
	decoder.CharsetReader = func(_ string, text io.Reader) (io.Reader, error) { return text, nil } // It is decoded already.
	if err := decoder.Decode(&root); err != nil {
		return nil, fmt.Errorf("not a layer properties file of KLayout: %w", err)
	}
	if len(root.Tabs) > 0 {
		root = root.Tabs[0]
	}
	var styles Styles
	for _, entry := range root.Entries {
		if err := styles.add(entry, style{}); err != nil {
			return nil, err
		}
	}
	if len(styles) == 0 {
		return nil, errors.New("not a layer properties file of KLayout: it lists no layer")
	}
	return styles, nil
}

// A source is such as "8/0@1", "Metal1 8/0@1", "'Metal 1' (8/0)@*" or "CMF@1".
var (
	sourceNumbers = regexp.MustCompile(`(?:^|[\s(])((?:\d+|\*)(?:/(?:\d+|\*))?)\)?\s*(?:$|[@\s])`)
	sourceName    = regexp.MustCompile(`^'([^']*)'|^"([^"]*)"|^([^\s@(]+)`)
)

// add adds an entry, or the members of a group. As in KLayout, a group's colour
// overrides those of its members.
func (s *Styles) add(node lypNode, group style) error {
	own := style{name: strings.TrimSpace(node.Name), colour: group.colour}
	own.hidden = group.hidden || strings.EqualFold(strings.TrimSpace(node.Visible), "false")
	if text := cmp.Or(strings.TrimSpace(node.Fill), strings.TrimSpace(node.Frame)); text != "" && own.colour == noColour {
		rgb, err := strconv.ParseUint(strings.TrimPrefix(text, "#"), 16, 24)
		if err != nil || len(text) != len("#rrggbb") {
			return fmt.Errorf("layer %.80q: %.80q is not a colour such as #ff8000", node.Source, text)
		}
		own.colour = color.NRGBA{R: uint8(rgb >> 16), G: uint8(rgb >> 8), B: uint8(rgb), A: 0xff}
	}
	for _, member := range node.Members {
		if err := s.add(member, own); err != nil {
			return err
		}
	}
	if len(node.Members) > 0 {
		return nil
	}
	source := strings.TrimSpace(node.Source)
	if numbers := sourceNumbers.FindStringSubmatch(source); numbers != nil {
		list := numbers[1]
		if list != "*" && !strings.Contains(list, "/") {
			list += "/0"
		}
		var err error
		if own.layers, err = layout.ParseLayers(list); err != nil {
			return err
		}
	} else if name := sourceName.FindStringSubmatch(source); name != nil {
		own.source = name[1] + name[2] + name[3]
	}
	*s = append(*s, own)
	return nil
}

// of returns the style of a layer, which is the zero one if there is none.
func (s Styles) of(layer layout.Layer, name string, nameOnly bool) style {
	for _, candidate := range s {
		byNumber := !candidate.layers.All() && candidate.layers.Has(layer) && !nameOnly
		if byNumber || name != "" && candidate.source == name {
			return candidate
		}
	}
	return style{}
}
