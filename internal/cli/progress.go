package cli

import (
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// A progress shows a status line on a terminal once work has taken a second.
// Only a command with a status shows one, so that of a pipeline's stages just
// the one that reads the file does.
type progress struct {
	mu     sync.Mutex
	prefix string // which of many files
	text   string
	bar    *progressbar.ProgressBar // nil until something is shown

	stopped chan struct{}
	once    sync.Once
	running sync.WaitGroup
}

func startProgress(name string, quiet bool) *progress {
	p := &progress{stopped: make(chan struct{})}
	if !quiet && term.IsTerminal(int(os.Stderr.Fd())) {
		p.running.Go(func() { p.show(name) })
	}
	return p
}

func (p *progress) status(text string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.text = text
}

func (p *progress) count(prefix string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.prefix = prefix
}

func (p *progress) read(done, total int64) {
	if done >= total {
		p.status("working")
		return
	}
	p.status(fmt.Sprintf("read %d%%", done*100/total))
}

func (p *progress) show(name string) {
	for pause := time.Second; ; pause = time.Second / 5 {
		select {
		case <-p.stopped:
			p.aside(func() {})
			return
		case <-time.After(pause):
			p.draw(name)
		}
	}
}

func (p *progress) draw(name string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.text == "" {
		return
	}
	if p.bar == nil {
		p.bar = progressbar.NewOptions(-1, progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSetSpinnerChangeInterval(0))
	}
	p.bar.Describe(name + ": " + p.prefix + Printable(p.text))
}

// aside clears the status line, and lets one caller at a time write in its place.
func (p *progress) aside(write func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.bar != nil {
		_ = p.bar.Clear() // A terminal that fails here cannot be told.
	}
	write()
}

func (p *progress) stop() {
	p.once.Do(func() { close(p.stopped) })
	p.running.Wait()
}
