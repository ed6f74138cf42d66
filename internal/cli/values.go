package cli

import (
	"strconv"
	"strings"
)

// A list is the value of a flag whose repeats add up, joined by commas. They
// replace its default.
type list struct {
	text  string
	given bool
}

func (l *list) Set(text string) error {
	if l.given {
		text = l.text + "," + text
	}
	l.text, l.given = text, true
	return nil
}

func (l *list) String() string { return l.text }

// A number is the value of an Int flag. Go's own would take 010 for octal.
type number struct{ text string }

func (n *number) Set(text string) error {
	n.text = text
	if value, err := strconv.Atoi(strings.TrimSpace(text)); err == nil {
		n.text = strconv.Itoa(value)
	}
	return nil
}

func (n *number) String() string { return n.text }

// valueName returns the word in backquotes of a flag's usage, if there is one.
func valueName(usage string) string {
	_, rest, _ := strings.Cut(usage, "`")
	name, _, _ := strings.Cut(rest, "`")
	return name
}
