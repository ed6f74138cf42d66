package patternname

import (
	"crypto/sha256"
	"encoding/base32"
	"slices"

	"github.com/oasispipe/oasispipe/internal/wire"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// InStream returns the name that a pattern cell with this content has in a
// stream: 100 bits of a hash, so equal names mean equal content. The order of
// the elements does not count.
func InStream(content []*layout.Element) string {
	records := make([]string, len(content))
	for i, e := range content {
		records[i] = string(wire.AppendRecord(nil, e))
	}
	slices.Sort(records)
	hash := sha256.New()
	for _, record := range records {
		hash.Write([]byte(record))
	}
	return "P$" + base32.StdEncoding.EncodeToString(hash.Sum(nil))[:20]
}
