package encode

import "testing"

// ShrinkWindow lets a small layout span several windows, until the test ends.
func ShrinkWindow(t *testing.T, weight int) {
	old := windowWeight
	windowWeight = weight
	t.Cleanup(func() { windowWeight = old })
}

// ShrinkTables lets a few strings fill the tables, until the test ends.
func ShrinkTables(t *testing.T, strings int) {
	old := mostStrings
	mostStrings = strings
	t.Cleanup(func() { mostStrings = old })
}
