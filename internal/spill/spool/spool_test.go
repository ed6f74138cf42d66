package spool

import (
	"bytes"
	"io"
	"os"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
)

func TestAnyBudgetGivesTheBytesBackAndLeavesNoFile(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	for _, budget := range []int64{0, pageSize + 5, 1 << 30} {
		random := testkit.Rand(int(budget))
		f := New(budget)
		var want []byte
		for range 40 {
			more := bytes.Repeat([]byte{byte(random.Uint32()), 1, 2}, random.IntN(9000))
			if _, err := f.Write(more); err != nil {
				t.Fatal(err)
			}
			want = append(want, more...)
			from := random.IntN(len(want) + 1)
			if got, err := io.ReadAll(io.NewSectionReader(f, int64(from), 1<<40)); err != nil || !bytes.Equal(got, want[from:]) {
				t.Fatalf("budget %d, from %d of %d: %v", budget, from, len(want), err)
			}
		}
		if spilled := f.disk != nil; spilled != (budget < 1<<30) {
			t.Errorf("budget %d: spilled is %v", budget, spilled)
		}
		if err := f.Close(); err != nil {
			t.Fatal(err)
		}
		if left, _ := os.ReadDir(dir); len(left) > 0 {
			t.Errorf("left %v", left)
		}
	}
}
