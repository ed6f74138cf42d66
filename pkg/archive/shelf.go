package archive

import (
	"sync"

	"github.com/oasispipe/oasispipe/internal/parallel"
	"github.com/oasispipe/oasispipe/internal/spill/memory"
	"github.com/oasispipe/oasispipe/internal/spill/spool"
)

// A shelf keeps bytes for several goroutines: in memory, and beyond a share of
// the budget in a temporary file.
type shelf struct {
	mu   sync.Mutex
	file *spool.File
}

// A slot is where bytes lie on a shelf.
type slot struct {
	offset int64
	size   int
}

func newShelf(given int64) *shelf { return &shelf{file: spool.New(memory.Budget(given) / 32)} }

func (s *shelf) put(data []byte) (slot, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	at := slot{s.file.Size(), len(data)}
	_, err := s.file.Write(data)
	return at, err
}

func (s *shelf) get(at slot) ([]byte, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	data := make([]byte, at.size)
	return data, readAt(s.file, data, at.offset)
}

// A crew runs jobs at once, as far as the cores and the memory allow. They start in order.
type crew struct {
	budget int64

	changed *sync.Cond
	running int
	used    int64
}

func newCrew(given int64) *crew {
	return &crew{budget: memory.Budget(given) / 2, changed: sync.NewCond(new(sync.Mutex))}
}

// start waits until there is room for a job that needs so many bytes, and starts it.
func (c *crew) start(bytes int64, job func()) {
	c.changed.L.Lock()
	defer c.changed.L.Unlock()
	for c.running > 0 && (c.running >= parallel.Workers() || c.used+bytes > c.budget) {
		c.changed.Wait()
	}
	c.running++
	c.used += bytes
	go func() {
		job()
		c.changed.L.Lock()
		defer c.changed.L.Unlock()
		c.running--
		c.used -= bytes
		c.changed.Broadcast()
	}()
}

// wait returns once no job runs.
func (c *crew) wait() {
	c.changed.L.Lock()
	defer c.changed.L.Unlock()
	for c.running > 0 {
		c.changed.Wait()
	}
}
