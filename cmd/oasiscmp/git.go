package main

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/pkg/compare"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// A gitChange is what git tells an external diff of one file.
type gitChange struct {
	// paths are those in the repository, and files where the contents are.
	paths, files, modes [2]string
	unmerged            bool
}

// gitAbsent is the hash and mode of a side that does not exist.
const gitAbsent = "."

var (
	gitHash = regexp.MustCompile(`^(\.|[0-9a-f]{40}|[0-9a-f]{64})$`)
	gitMode = regexp.MustCompile(`^(\.|[0-7]{6})$`)
)

// gitChangeOf recognises git's arguments: the path; file, hash and mode for each
// side; and for a rename the new path and a header. Seven file names are not that.
func gitChangeOf(args []string) (gitChange, bool) {
	if len(args) == 1 {
		return gitChange{paths: [2]string{args[0], args[0]}, unmerged: true}, os.Getenv("GIT_DIFF_PATH_COUNTER") != ""
	}
	if len(args) < 7 || len(args) > 9 {
		return gitChange{}, false
	}
	change := gitChange{paths: [2]string{args[0], args[0]}, files: [2]string{args[1], args[4]}, modes: [2]string{args[3], args[6]}}
	if len(args) > 7 {
		change.paths[1] = args[7]
	}
	return change, gitHash.MatchString(args[2]) && gitHash.MatchString(args[5]) && gitMode.MatchString(args[3]) && gitMode.MatchString(args[6])
}

// diffForGit prints how a file has changed. Git stops at any status but 0, so
// layouts that differ are no failure here.
func diffForGit(r *cli.Run, change gitChange) error {
	j, err := newJob(r)
	if err != nil {
		return err
	}
	defer j.close()
	j.names = [2]string{"a/" + change.paths[0], "b/" + change.paths[1]}
	if err := j.print(change.header()); err != nil || change.unmerged {
		return err
	}
	sources, err := j.openRevisions(change)
	if err != nil {
		return err
	}
	report, err := j.compare(sources)
	switch {
	case errors.Is(err, compare.ErrNothingCompared):
		return j.print([]string{err.Error()})
	case err != nil:
		return err
	case slices.Contains(change.modes[:], gitAbsent):
		return j.print(j.summaryLines(report))
	case report.Equal:
		return j.print(append(findingLines(report), "the layouts "+j.equality(report)))
	}
	return j.print(slices.Concat(findingLines(report), j.summaryLines(report)))
}

func (c gitChange) header() []string {
	lines := []string{fmt.Sprintf("oasiscmp a/%s (A) b/%s (B)", c.paths[0], c.paths[1])}
	switch {
	case c.unmerged:
		return append(lines, "unmerged")
	case c.modes[0] == gitAbsent:
		return append(lines, "new file")
	case c.modes[1] == gitAbsent:
		return append(lines, "deleted file")
	case c.modes[0] != c.modes[1]:
		lines = append(lines, fmt.Sprintf("mode %s to %s", c.modes[0], c.modes[1]))
	}
	if c.paths[0] != c.paths[1] {
		lines = append(lines, fmt.Sprintf("renamed or copied from %s to %s", c.paths[0], c.paths[1]))
	}
	return lines
}

// openRevisions opens both sides. One that does not exist is a layout without cells.
func (j *job) openRevisions(change gitChange) (sources [2]layout.Source, err error) {
	empty := &layout.Header{Unit: 1}
	for i, path := range change.files {
		sources[i] = pipe.Buffer{empty}.Source()
		if change.modes[i] == gitAbsent {
			continue
		}
		file, err := j.open(path)
		if err != nil {
			return sources, fmt.Errorf("%s: %w", j.names[i], err)
		}
		sources[i] = file
		empty.Unit, empty.Origin = file.Header().Unit, file.Header().Origin
	}
	if slices.Contains(change.modes[:], gitAbsent) {
		j.options.Pairs, j.options.PairTops = nil, false
	}
	return sources, nil
}
