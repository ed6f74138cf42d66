package memory

import "fmt"

// Check refuses a budget that a caller cannot have meant.
func Check(given int64) error {
	if given < 0 {
		return fmt.Errorf("a memory of %d bytes is negative", given)
	}
	return nil
}
