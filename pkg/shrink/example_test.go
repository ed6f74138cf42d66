package shrink_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/oasispipe/oasispipe/pkg/shrink"
)

func ExampleFile() {
	folder, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(folder) }()
	src := filepath.Join(folder, "row.cif")
	const row = "DS 1; 9 row; L L1D0; B 20 20 0 0; B 20 20 50 0; B 20 20 100 0; DF; E"
	if err := os.WriteFile(src, []byte(row), 0o600); err != nil {
		fmt.Println(err)
		return
	}

	report, err := shrink.File(context.Background(), filepath.Join(folder, "row.oas"), src, shrink.Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println("verified:", report.Verified)
	fmt.Println(report.Repetition.Copies, "shapes in", report.Repetition.Records, "record")
	// Output:
	// verified: shapes
	// 3 shapes in 1 record
}
