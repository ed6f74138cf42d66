package cli

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// Printable escapes what a terminal would act on or not show, so that names
// and texts from a layout stay text.
func Printable(text string) string {
	var b strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		if unicode.IsPrint(r) && (r != utf8.RuneError || size > 1) {
			b.WriteRune(r)
		} else {
			quoted := strconv.Quote(text[:size])
			b.WriteString(quoted[1 : len(quoted)-1])
		}
		text = text[size:]
	}
	return b.String()
}

// A progress shows a status line on a terminal once work has taken a second.
// Only a command with a status shows one, so that of a pipeline's stages just
// the one that reads the file does.
type progress struct {
	text    atomic.Pointer[string]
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

func (p *progress) status(text string) { p.text.Store(&text) }

func (p *progress) read(done, total int64) {
	if done >= total {
		p.status("working")
		return
	}
	p.status(fmt.Sprintf("read %d%%", done*100/total))
}

func (p *progress) show(name string) {
	var bar *progressbar.ProgressBar
	for pause := time.Second; ; pause = time.Second / 5 {
		select {
		case <-p.stopped:
			if bar != nil {
				_ = bar.Clear() // A terminal that fails here cannot be told.
			}
			return
		case <-time.After(pause):
		}
		text := p.text.Load()
		if text == nil {
			continue
		}
		if bar == nil {
			bar = progressbar.NewOptions(-1, progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSetSpinnerChangeInterval(0))
		}
		bar.Describe(name + ": " + *text)
	}
}

func (p *progress) stop() {
	p.once.Do(func() { close(p.stopped) })
	p.running.Wait()
}
