package bench

import (
	"encoding/csv"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cli"
)

// WriteTable prints rows for people, under a heading for each file.
func WriteTable(w io.Writer, rows []Row) error {
	var text strings.Builder
	width := 0
	for _, row := range rows {
		width = max(width, len(row.Method))
	}
	const line = "%-*s  %12s  %8s  %8s  %8s  %s"
	add := func(method, bytes, ratio, seconds, peak, verified string) {
		text.WriteString(strings.TrimSpace(fmt.Sprintf(line, width, method, bytes, ratio, seconds, peak, verified)) + "\n")
	}
	for i, row := range rows {
		if i == 0 || row.Method == "GDSII" {
			text.WriteString("\n" + cli.Printable(row.File) + "\n")
			add("method", "bytes", "ratio", "seconds", "peak MiB", "")
		}
		seconds, peak, verified := "-", "-", ""
		if row.Seconds > 0 {
			seconds = fmt.Sprintf("%.2f", row.Seconds)
		}
		if row.PeakBytes > 0 {
			peak = strconv.FormatInt(row.PeakBytes>>20, 10)
		}
		if row.Verified {
			verified = "verified"
		}
		add(row.Method, strconv.FormatInt(row.Bytes, 10), fmt.Sprintf("%.1f", row.Ratio), seconds, peak, verified)
	}
	_, err := io.WriteString(w, strings.TrimPrefix(text.String(), "\n"))
	return err
}

// WriteCSV prints rows with the names of their JSON fields as the first line.
func WriteCSV(w io.Writer, rows []Row) error {
	lines := [][]string{{"file", "method", "bytes", "ratio", "seconds", "peak_bytes", "verified"}}
	for _, row := range rows {
		name := cli.Printable(row.File)
		if strings.IndexAny(name, "=+-@") == 0 {
			name = "./" + name // the same file, but no formula to a spreadsheet
		}
		lines = append(lines, []string{
			name, row.Method, strconv.FormatInt(row.Bytes, 10), fmt.Sprintf("%.3f", row.Ratio),
			fmt.Sprintf("%.3f", row.Seconds), strconv.FormatInt(row.PeakBytes, 10), strconv.FormatBool(row.Verified),
		})
	}
	return csv.NewWriter(w).WriteAll(lines)
}
