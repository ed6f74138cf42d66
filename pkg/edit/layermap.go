package edit

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/oasispipe/oasispipe/internal/textfile"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// ParseMoves reads rules such as "8/0=99/0" or "8/*,9/*=*+100/*", several between
// commas. On the left is a list for layout.ParseLayers, or the name of a layer. On
// the right, * is the old number and *+100 a step from it, and a type that is left
// out stays as it was.
func ParseMoves(text string) ([]LayerRule, error) { return parseRules(text, move) }

// ParseCopies is like ParseMoves for rules that also leave the layer where it was.
func ParseCopies(text string) ([]LayerRule, error) { return parseRules(text, duplicate) }

var layerName = regexp.MustCompile(`^[\pL_][\pL\d_.$]*$`)

func parseRules(text string, what action) (rules []LayerRule, err error) {
	for rest := text; strings.TrimSpace(rest) != "" || rules == nil; {
		from, after, found := strings.Cut(rest, "=")
		to, later, _ := strings.Cut(after, ",")
		if !found {
			return nil, fmt.Errorf("%.200q is not a rule such as 8/0=99/0", rest)
		}
		rule := LayerRule{action: what, text: strings.TrimSpace(from + "=" + to)}
		if name := strings.TrimSpace(from); layerName.MatchString(name) {
			rule.names = []string{name}
		} else {
			set, err := layout.ParseLayers(from)
			if err != nil {
				return nil, err
			}
			rule.sets = []layout.LayerSet{set}
		}
		rule.to, err = parseNumbers(to, part{})
		if err != nil {
			return nil, err
		}
		rules = append(rules, rule)
		rest = later
	}
	return rules, nil
}

func withoutBlanks(text string) string { return strings.Join(strings.Fields(text), "") }

// parseNumbers reads a target such as 99/0 or *+100/*, whose type may be left out.
func parseNumbers(text string, standardKind part) (target, error) {
	number, kind, hasKind := strings.Cut(withoutBlanks(text), "/")
	to := target{kind: standardKind}
	var numberErr, kindErr error
	to.number, numberErr = parsePart(number)
	if hasKind {
		to.kind, kindErr = parsePart(kind)
	}
	if numberErr != nil || kindErr != nil {
		return to, fmt.Errorf("%.200q is not a layer to go to, such as 99/0, 99/* or *+100/*", strings.TrimSpace(text))
	}
	return to, nil
}

func parsePart(text string) (p part, err error) {
	if text == "*" {
		return p, nil
	}
	p.downwards = strings.HasPrefix(text, "*-")
	p.absolute = !p.downwards && !strings.HasPrefix(text, "*+")
	if !p.absolute {
		text = text[2:]
	}
	p.value, err = strconv.ParseUint(text, 10, 64)
	return p, err
}

const (
	namePattern = `([\pL_][\pL\d_.$]*|"[^"]*"|'[^']*')`
	// numbersPattern is as loose as it can be, for a better message later.
	numbersPattern = `([\d*][-+\d*,/\s]*)`
)

var (
	// layerSpec matches 1/0, NAME or NAME (1/0), with the name or the numbers in
	// groups 1, and 2 or 3.
	layerSpec = regexp.MustCompile(`^\s*(?:` + namePattern + `\s*(?:\(\s*` + numbersPattern + `\))?|` + numbersPattern + `)\s*`)
	comment   = regexp.MustCompile(`^\s*(?:#|//|$)`)
)

// ParseLayerMap reads a layer map in the form of KLayout. It has a line such as
// "1-5/0;7/0 : 100/*" for each rule, and later ones win.
func ParseLayerMap(text string) (rules []LayerRule, err error) {
	for line := range textfile.Lines(text) {
		if comment.MatchString(line.Text) {
			continue
		}
		rule, err := parseMapLine(line.Text)
		if err != nil {
			return nil, line.Errorf("%v", err)
		}
		rules = append(rules, rule)
	}
	if rules == nil {
		return nil, errors.New("the layer map has no rule, such as 8/0 : 99/0")
	}
	return rules, nil
}

// A mapLine is what is left to read of a line.
type mapLine struct{ rest string }

func (l *mapLine) accept(mark string) (found bool) {
	l.rest, found = strings.CutPrefix(strings.TrimSpace(l.rest), mark)
	return found
}

func (l *mapLine) spec() (name, numbers string, err error) {
	match := layerSpec.FindStringSubmatch(l.rest)
	if match == nil {
		return "", "", fmt.Errorf("expected a layer such as 8/0 or a name, found %.40q", l.rest)
	}
	numbers, _, _ = strings.Cut(match[2]+match[3], "//")
	l.rest = l.rest[len(match[0]):]
	if numbers != match[2]+match[3] { // It has run into a comment.
		l.rest = ""
	}
	name = match[1]
	if strings.HasPrefix(name, `"`) || strings.HasPrefix(name, "'") {
		name = name[1 : len(name)-1]
	}
	return name, strings.TrimSpace(numbers), nil
}

func parseMapLine(text string) (rule LayerRule, err error) {
	l := mapLine{text}
	if l.accept("+") {
		rule.action = moveToo
	} else if l.accept("-") {
		rule.action = unmap
	}
	closing := ""
	if l.accept("[") {
		closing = "]"
	} else if l.accept("(") {
		closing = ")"
	}
	first, err := l.sources(&rule)
	if err != nil {
		return rule, err
	}
	switch {
	case l.accept(":"):
		rule.to, err = l.target()
	case closing != "]":
		// Without a target, all go to the first layer. In square brackets they stay.
		rule.to = first
	}
	if err == nil && (!l.accept(closing) || !comment.MatchString(l.rest)) {
		err = fmt.Errorf("%.80q is not a rule such as 8/0 : 99/0", text)
	}
	return rule, err
}

// sources reads the layers that a rule applies to, and returns the first of them.
func (l *mapLine) sources(rule *LayerRule) (first target, err error) {
	for more := true; more; more = l.accept(";") {
		name, numbers, err := l.spec()
		if err != nil {
			return first, err
		}
		if name != "" {
			rule.names = append(rule.names, name)
		}
		if numbers == "" {
			continue
		}
		set, least, err := parseRanges(numbers)
		if err != nil {
			return first, err
		}
		if rule.sets == nil {
			first = target{part{absolute: true, value: least.Number}, part{absolute: true, value: least.Type}, name}
		}
		rule.sets = append(rule.sets, set)
	}
	return first, nil
}

func (l *mapLine) target() (to target, err error) {
	name, numbers, err := l.spec()
	if err == nil && numbers != "" {
		to, err = parseNumbers(numbers, part{absolute: true})
	}
	to.name = name
	return to, err
}

// parseRanges reads layers such as 1,5-10/0,20-*, and returns the first of them
// too. A type that is left out is 0.
func parseRanges(text string) (set layout.LayerSet, first layout.Layer, err error) {
	plain := strings.ReplaceAll(withoutBlanks(text), "-*", fmt.Sprint("-", uint64(math.MaxUint64)))
	numbers, kinds, hasKinds := strings.Cut(plain, "/")
	if !hasKinds {
		kinds = "0"
	}
	const mostRanges = 1 << 16
	var list []string
	if (strings.Count(numbers, ",")+1)*(strings.Count(kinds, ",")+1) > mostRanges {
		return set, first, fmt.Errorf("a rule has more than %d ranges of layers", mostRanges)
	}
	for number := range strings.SplitSeq(numbers, ",") {
		for kind := range strings.SplitSeq(kinds, ",") {
			list = append(list, number+"/"+kind)
		}
	}
	set, err = layout.ParseLayers(strings.Join(list, ","))
	if err != nil {
		return set, first, fmt.Errorf("%.200q are not layers such as 8/0, 1-5/0,2 or 8/*", text)
	}
	return set, layout.Layer{Number: leadingNumber(numbers), Type: leadingNumber(kinds)}, nil
}

// leadingNumber returns where a list of ranges starts.
func leadingNumber(ranges string) uint64 {
	digits := ranges[:len(ranges)-len(strings.TrimLeft(ranges, "0123456789"))]
	n, _ := strconv.ParseUint(digits, 10, 64) // A star starts at 0.
	return n
}
