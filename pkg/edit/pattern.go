package edit

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cells/hierarchy"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A pattern matches names of cells. Brackets are plain, since names hold them.
type pattern struct {
	text       string
	expression *regexp.Regexp
}

func newPattern(text string) (pattern, error) {
	var expression strings.Builder
	escaped := false
	for _, r := range text {
		switch {
		case !escaped && r == '*':
			expression.WriteString("(.*)")
		case !escaped && r == '?':
			expression.WriteString("(.)")
		case escaped || r != '\\':
			expression.WriteString(regexp.QuoteMeta(string(r)))
		}
		escaped = !escaped && r == '\\'
	}
	compiled, err := regexp.Compile("(?s)^" + expression.String() + "$")
	if err != nil || text == "" {
		return pattern{}, fmt.Errorf("%.200q is no pattern for names of cells", text)
	}
	return pattern{text, compiled}, nil
}

// matches leaves out the cells that are not the user's to name.
func (p pattern) matches(cell *hierarchy.Node) bool {
	return cell.Name != layout.ContextCell && !cell.Dissolves() && (cell.Name == p.text || p.expression.MatchString(cell.Name))
}

// fill returns a template with the parts of a matching name in place of its stars.
func (p pattern) fill(template, name string) string {
	parts := p.expression.FindStringSubmatch(name)
	var filled strings.Builder
	for i, plain := range strings.Split(template, "*") {
		if i > 0 && i < len(parts) {
			filled.WriteString(parts[i])
		}
		filled.WriteString(plain)
	}
	return filled.String()
}

// find returns the cells that a pattern matches, with a warning if there are none.
func (s *step) find(text string, among []*hierarchy.Node) (pattern, []*hierarchy.Node, error) {
	p, err := newPattern(text)
	if err != nil {
		return p, nil, err
	}
	found := p.among(among)
	if found == nil {
		s.Warnings.Add("a name matches no cell", 1, func() string { return fmt.Sprintf("%.200q", text) })
	}
	return p, found, nil
}

func (p pattern) among(cells []*hierarchy.Node) (found []*hierarchy.Node) {
	for _, cell := range cells {
		if p.matches(cell) {
			found = append(found, cell)
		}
	}
	return found
}

// A nameSet hands out names that no cell has.
type nameSet struct {
	taken map[string]bool
	last  map[string]int // by stem
}

func newNameSet(cells ...*hierarchy.Node) *nameSet {
	set := &nameSet{map[string]bool{}, map[string]int{}}
	for _, cell := range cells {
		set.taken[cell.Name] = true
	}
	return set
}

// numbered returns a stem with the next free number.
func (s *nameSet) numbered(stem string) string {
	for {
		s.last[stem]++
		if name := fmt.Sprint(stem, s.last[stem]); !s.taken[name] {
			s.taken[name] = true
			return name
		}
	}
}
