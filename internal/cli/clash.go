package cli

import (
	"fmt"
	"os"
	"sync"

	urfave "github.com/urfave/cli/v2"

	"github.com/oasispipe/oasispipe/internal/file"
)

// claims are the places that outputs go to.
type claims struct {
	sync.Mutex
	taken map[string]bool
}

func (c *claims) add(out *file.Output) error {
	place := out.Place()
	c.Lock()
	defer c.Unlock()
	if c.taken[place] {
		return fmt.Errorf("two outputs go to %s; give each its own file", out.Name)
	}
	if c.taken == nil {
		c.taken = map[string]bool{}
	}
	c.taken[place] = place != ""
	return nil
}

func (c *claims) release(out *file.Output) {
	c.Lock()
	defer c.Unlock()
	delete(c.taken, out.Place())
}

// refuseOverwriting fails if a path of the command line would replace a file
// that the command line names for another purpose too, or that a standard
// stream is connected to.
func (r *Run) refuseOverwriting(path string) error {
	if isStandard(path) || !file.Replaces(path, path) {
		return nil
	}
	uses := 0
	for _, arg := range r.Args().Slice() {
		archive, _ := file.SplitMember(arg)
		if file.Replaces(path, archive) {
			uses++
		}
	}
	for _, other := range r.pathFlags() {
		if file.Replaces(path, other) {
			uses++
		}
	}
	if isFileOf(path, os.Stdin) || isFileOf(path, os.Stdout) {
		uses++
	}
	if uses <= 1 {
		return nil
	}
	if path != r.String("output") && file.Replaces(path, r.String("output")) {
		return fmt.Errorf("two outputs go to %s; give each its own file", path)
	}
	return fmt.Errorf("%s would be overwritten, but it is an input or another output too; give each its own file", path)
}

func isFileOf(path string, stream *os.File) bool {
	named, errNamed := os.Stat(path)
	open, errOpen := stream.Stat()
	return errNamed == nil && errOpen == nil && os.SameFile(named, open)
}

// pathFlags returns the files that flags name, by flag.
func (r *Run) pathFlags() map[string]string {
	paths := map[string]string{}
	for _, flag := range r.App.Flags {
		if text, ok := flag.(*urfave.StringFlag); ok && namesFile(text) && !isStandard(r.String(text.Name)) {
			paths[text.Name] = r.String(text.Name)
		}
	}
	return paths
}

func namesFile(flag *urfave.StringFlag) bool {
	return flag.TakesFile || valueName(flag.Usage) == "FILE"
}
