package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// Report writes figures as JSON to the file of --report, if that is given.
func Report[Figures any](r *Run, figures Figures) error {
	if r.String("report") == "" {
		return nil
	}
	out, err := r.CreateText(r.String("report"))
	if err != nil {
		return err
	}
	if out.IsStdout() {
		out.Wrap(r.stdout.outlasting)
	}
	return WriteJSON(out, figures)
}

// WriteJSON writes figures as indented JSON, in which every character that a
// terminal would act on or not show is escaped.
func WriteJSON[Figures any](w io.Writer, figures Figures) error {
	text, err := json.MarshalIndent(figures, "", "  ")
	if err != nil {
		return err
	}
	escaped := make([]byte, 0, len(text)+1)
	// Outside its strings, JSON has only printable characters and line ends.
	for _, c := range string(text) {
		if c == '\n' || unicode.IsPrint(c) {
			escaped = utf8.AppendRune(escaped, c)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, c) {
			escaped = fmt.Appendf(escaped, `\u%04x`, unit)
		}
	}
	_, err = w.Write(append(escaped, '\n'))
	return err
}
