package layout

import (
	"cmp"
	"fmt"
	"slices"
	"sync"

	"github.com/oasispipe/oasispipe/internal/intmath"
)

// A Warning is one kind of thing that was changed, lost or tolerated.
type Warning struct {
	What    string
	Count   int64
	Example string // the place of the first
}

func (w Warning) String() string {
	if w.Count == 1 {
		return fmt.Sprintf("%s (once: %s)", w.What, w.Example)
	}
	return fmt.Sprintf("%s (%d times, first: %s)", w.What, w.Count, w.Example)
}

// Warnings collects one Warning of each kind. The zero value is ready, nil
// discards all, and stages that run at once may share one.
type Warnings struct {
	mu   sync.Mutex
	list []Warning
}

// Add counts n cases of what, a sentence that is the same for the whole kind.
// It calls example for the first case only.
func (w *Warnings) Add(what string, n int64, example func() string) {
	if w == nil {
		return
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	for i := range w.list {
		if known := &w.list[i]; known.What == what {
			known.Count = intmath.Add(known.Count, n)
			return
		}
	}
	w.list = append(w.list, Warning{What: what, Count: n, Example: example()})
}

// AddElement counts all copies of an element in the named cell as cases of what.
func (w *Warnings) AddElement(what, cell string, e *Element) {
	w.Add(what, e.Count(), func() string {
		if !e.Kind.HasLayer() {
			return fmt.Sprintf("cell %.200q, at %v", cell, e.At[0])
		}
		return fmt.Sprintf("cell %.200q, layer %v, at %v", cell, e.Layer, e.At[0])
	})
}

// List returns the warnings so far, in the order of their sentences.
func (w *Warnings) List() []Warning {
	if w == nil {
		return nil
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.SortedFunc(slices.Values(w.list), func(a, b Warning) int { return cmp.Compare(a.What, b.What) })
}
