//go:build !unix

package bench

import "os"

// PeakBytes returns 0, as this system does not tell the peak memory of a
// process that has ended.
func PeakBytes(*os.ProcessState) int64 { return 0 }
