package dxf

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"
)

const unicodeEscape = `\\U\+[0-9A-Fa-f]{4}`

var (
	nameEscapes = regexp.MustCompile(unicodeEscape)
	textEscapes = regexp.MustCompile(unicodeEscape + `|\^[ @-_]|%%([CcDdPpUuOo%]|\d{3})`)
	// An MTEXT also has groups in braces, and commands for fonts, colours and the like.
	paragraphEscapes = regexp.MustCompile(textEscapes.String() + `|\\[\\{}P~LlOoKk]|\\[ACcFfHpQSTW][^;]*;|[{}]`)
)

func unescapeUnicode(name string) string {
	if !strings.Contains(name, `\`) {
		return name
	}
	return nameEscapes.ReplaceAllStringFunc(name, unescape)
}

func plainText(text string) string { return textEscapes.ReplaceAllStringFunc(text, unescape) }

func plainParagraphs(text string) string {
	return paragraphEscapes.ReplaceAllStringFunc(text, unescape)
}

var fixedEscapes = map[string]string{
	"^ ": "^", "%%%": "%", "%%c": "⌀", "%%C": "⌀", "%%d": "°", "%%D": "°", "%%p": "±", "%%P": "±",
	`\\`: `\`, `\{`: "{", `\}`: "}", `\P`: "\n", `\~`: " ",
}

func unescape(escape string) string {
	if text, ok := fixedEscapes[escape]; ok {
		return text
	}
	if digits, ok := strings.CutPrefix(escape, `\U+`); ok {
		code, _ := strconv.ParseInt(digits, 16, 32) // The pattern has checked the digits.
		return string(rune(code))
	}
	if code, err := strconv.Atoi(strings.TrimPrefix(escape, "%%")); err == nil {
		return string(rune(code))
	}
	if stacked, ok := strings.CutPrefix(escape, `\S`); ok {
		return strings.TrimSuffix(stacked, ";")
	}
	if escape[0] == '^' {
		return string(rune(escape[1] - '@'))
	}
	return "" // It only sets the style.
}

// escapeText spells a text on one line of ASCII, so that plainText gives it back.
// Whole is false if it has bytes that are no UTF-8 or characters past U+FFFF.
func escapeText(text string) (escaped string, whole bool) {
	var out strings.Builder
	whole = utf8.ValidString(text)
	for i, r := range text {
		switch {
		case r < ' ':
			out.WriteString("^" + string(r+'@'))
		case r == '^':
			out.WriteString("^ ")
		case r == '%' && strings.Contains(text, "%%"):
			out.WriteString("%%%")
		case r > 0xffff:
			out.WriteByte('?')
			whole = false
		case r > '~' || strings.HasPrefix(text[i:], `\U+`):
			fmt.Fprintf(&out, `\U+%04X`, r)
		default:
			out.WriteRune(r)
		}
	}
	return out.String(), whole
}
