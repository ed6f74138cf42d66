package encode

import "testing"

// ShrinkWindow lets a small layout span several windows, until the test ends.
func ShrinkWindow(t *testing.T, weight int) {
	old := windowWeight
	windowWeight = weight
	t.Cleanup(func() { windowWeight = old })
}
