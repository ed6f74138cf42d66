package layerop

import (
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"
)

// An Error is a fault in a program, with its place.
type Error struct {
	// Line and Column count from 1, the column in characters.
	Line, Column int
	// Text is the whole line.
	Text    string
	Message string
}

func (e *Error) Error() string {
	return fmt.Sprintf("line %d, column %d: %s", e.Line, e.Column, e.Message)
}

// Excerpt returns the part of the line around the fault, and a line that points at it.
func (e *Error) Excerpt() (text, pointer string) {
	const around = 60
	line := []rune(strings.ReplaceAll(e.Text, "\t", " "))
	at := min(max(e.Column-1, 0), len(line))
	from := max(at-around, 0)
	return string(line[from:min(at+around, len(line))]), strings.Repeat(" ", at-from) + "^"
}

type tokenKind uint8

const (
	endOfText      tokenKind = iota
	endOfStatement           // a line break or a semicolon
	figures                  // a number, or layers such as 8/0 or 1-5/*
	word
	quoted
	punctuation
)

// A token is a word of a program.
type token struct {
	kind   tokenKind
	text   string
	offset int
}

// is reports whether t is a keyword, in any case, or a punctuation mark.
func (t token) is(text string) bool {
	return (t.kind == word || t.kind == punctuation) && strings.EqualFold(t.text, text)
}

func (t token) String() string {
	switch {
	case t.kind == endOfText:
		return "the end"
	case t.kind == endOfStatement && t.text != ";":
		return "the end of the line"
	}
	return fmt.Sprintf("%.40q", t.text)
}

var (
	blank         = regexp.MustCompile(`^(?:[\t\p{Zs}]|#[^\r\n]*)*`)
	tokenPatterns = [...]*regexp.Regexp{
		endOfStatement: regexp.MustCompile(`^(?:\r\n?|[\n;])`),
		figures:        regexp.MustCompile(`^[-+.*\d][-+.*\w]*(?:[ \t]*/[ \t]*[-+.*\w]*)?`),
		word:           regexp.MustCompile(`^[\pL_][\pL\d_.$]*`),
		quoted:         regexp.MustCompile(`^(?:"[^"\r\n]*"|'[^'\r\n]*')`),
		punctuation:    regexp.MustCompile(`^[(),=]`),
	}
)

// source is the text of a program.
type source string

func (s source) errorf(offset int, format string, args ...any) *Error {
	before := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(s[:offset]))
	start := before[strings.LastIndexByte(before, '\n')+1:]
	rest := string(s[offset:])
	if end := strings.IndexAny(rest, "\r\n"); end >= 0 {
		rest = rest[:end]
	}
	return &Error{
		Line: strings.Count(before, "\n") + 1, Column: utf8.RuneCountInString(start) + 1,
		Text: start + rest, Message: fmt.Sprintf(format, args...),
	}
}

// tokens splits the text. Within parentheses, a line break is a blank.
func (s source) tokens() (tokens []token, err error) {
	depth := 0
	for offset := 0; ; {
		offset += len(blank.FindString(string(s[offset:])))
		if offset == len(s) {
			return append(tokens, token{endOfText, "", offset}), nil
		}
		t, err := s.tokenAt(offset)
		if err != nil {
			return nil, err
		}
		offset += len(t.text)
		switch {
		case t.is("("):
			depth++
		case t.is(")"):
			depth--
		case t.kind == endOfStatement && t.text != ";" && depth > 0:
			continue
		}
		tokens = append(tokens, t)
	}
}

func (s source) tokenAt(offset int) (token, error) {
	for kind := endOfStatement; kind <= punctuation; kind++ {
		if text := tokenPatterns[kind].FindString(string(s[offset:])); text != "" {
			return token{kind, text, offset}, nil
		}
	}
	r, _ := utf8.DecodeRuneInString(string(s[offset:]))
	if r == '"' || r == '\'' {
		return token{}, s.errorf(offset, "this quote is not closed")
	}
	return token{}, s.errorf(offset, "%q has no meaning here; the operators are and, or, not and xor", r)
}
