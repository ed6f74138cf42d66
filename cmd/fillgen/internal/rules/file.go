package rules

import (
	"errors"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/oasispipe/oasispipe/internal/textfile"
)

// decimalComma is how a number such as 1.5 is written in much of the world.
var decimalComma = regexp.MustCompile(`^\d+,\d+$`)

// Parse reads a rules file. Each line is a setting and its value. A layer line
// starts a rule, and the lines before the first hold for all rules.
func Parse(text string) (rules []Values, err error) {
	common := Values{}
	current := common
	for line := range textfile.Lines(text) {
		name, value := split(line.Text)
		k := slices.IndexFunc(Settings, func(s Setting) bool { return plain(s.Name) == plain(name) })
		if k < 0 {
			return nil, line.Errorf("%.40q is not a setting; a line is a name and a value, such as \"layer 8/0\", and fillgen --help lists the names", name)
		}
		s := Settings[k]
		if s.Name == "layer" {
			current = Values{}
			rules = append(rules, current)
		}
		switch {
		case len(current[s.Name]) > 0 && s.Kind < List:
			return nil, line.Errorf("%s is set already on line %d; a new rule starts with its layer line", s.Name, current[s.Name][0].Line)
		case value == "" && s.Kind != Switch:
			return nil, line.Errorf("%s needs a value", s.Name)
		case s.Name == "size" && decimalComma.MatchString(value):
			return nil, line.Errorf("size: %.40q may be one size or two; write a decimal point, or a space after the comma", value)
		}
		current[s.Name] = append(current[s.Name], Value{value, line.Number})
	}
	if len(rules) == 0 {
		return nil, errors.New("no rule: each starts with a line such as \"layer 8/0\"")
	}
	for k, own := range rules {
		rules[k] = own.Over(common)
	}
	return rules, nil
}

// split returns the name and value of a line, which may have = or : between
// them, and quotes around the value.
func split(text string) (name, value string) {
	end := strings.IndexFunc(text, func(r rune) bool { return r == '=' || r == ':' || unicode.IsSpace(r) })
	if end < 0 {
		return text, ""
	}
	value = strings.TrimSpace(text[end:])
	// A colon with a digit right after it may be the start of a range.
	if strings.HasPrefix(value, "=") || text[end] == ':' || strings.HasPrefix(value, ": ") {
		value = strings.TrimSpace(value[1:])
	}
	if n := len(value); n > 1 && value[0] == value[n-1] && (value[0] == '"' || value[0] == '\'') {
		value = value[1 : n-1]
	}
	return text[:end], value
}

// plain makes keep-out, --keep-out, Keep_Out and keepout the same name.
func plain(name string) string {
	return strings.ToLower(strings.NewReplacer("-", "", "_", "").Replace(name))
}
