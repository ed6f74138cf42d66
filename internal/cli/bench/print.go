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
		width = max(width, len(cli.Printable(row.Method)))
	}
	const line = "%-*s  %12s  %8s  %8s  %8s  %8s  %s"
	add := func(method, bytes, ratio, seconds, unpack, peak, verified string) {
		text.WriteString(strings.TrimSpace(fmt.Sprintf(line, width, method, bytes, ratio, seconds, unpack, peak, verified)) + "\n")
	}
	for _, row := range rows {
		if row.Method == plainMethod {
			text.WriteString("\n" + cli.Printable(row.File) + "\n")
			add("method", "bytes", "ratio", "seconds", "unpack", "peak MiB", "")
		}
		verified := ""
		if row.Verified {
			verified = "verified"
		}
		add(cli.Printable(row.Method), strconv.FormatInt(row.Bytes, 10), measured(row.Ratio, 1),
			measured(row.Seconds, 2), measured(row.UnpackSeconds, 2), measured(float64(row.PeakBytes>>20), 0), verified)
	}
	_, err := io.WriteString(w, strings.TrimPrefix(text.String(), "\n"))
	return err
}

func measured(value float64, decimals int) string {
	if value == 0 {
		return "-"
	}
	return strconv.FormatFloat(value, 'f', decimals, 64)
}

// WriteCSV prints rows with the names of their JSON fields as the first line.
func WriteCSV(w io.Writer, rows []Row) error {
	lines := [][]string{{"file", "method", "bytes", "ratio", "seconds", "peak_bytes", "verified", "unpack_seconds"}}
	for _, row := range rows {
		name := cli.Printable(row.File)
		if strings.IndexAny(name, "=+-@") == 0 {
			name = "./" + name // the same file, but no formula to a spreadsheet
		}
		lines = append(lines, []string{
			name, cli.Printable(row.Method), strconv.FormatInt(row.Bytes, 10), fmt.Sprintf("%.3f", row.Ratio),
			fmt.Sprintf("%.3f", row.Seconds), strconv.FormatInt(row.PeakBytes, 10), strconv.FormatBool(row.Verified),
			fmt.Sprintf("%.3f", row.UnpackSeconds),
		})
	}
	return csv.NewWriter(w).WriteAll(lines)
}
