package file

import (
	"archive/zip"
	"cmp"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/oasispipe/oasispipe/pkg/layout"
)

func unpackZip(in *Input) (io.Reader, error) {
	data, err := in.Seekable()
	if err != nil {
		return nil, err
	}
	archive, err := zip.NewReader(data, data.Size())
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // No path is ever made of a member's name.
		return nil, err
	}
	member, err := chooseMember(archive.File, in.Member)
	if err != nil {
		return nil, err
	}
	in.Member = ""
	const encrypted = 1
	content, err := member.Open()
	if errors.Is(err, zip.ErrAlgorithm) || member.Flags&encrypted != 0 {
		return nil, layout.UnsupportedError("the zip archive is encrypted or has an unsupported method; pipe in the layout with `unzip -p`")
	}
	return content, err
}

// chooseMember returns the member of that name, or else the only one that is
// no note on the others.
func chooseMember(members []*zip.File, name string) (*zip.File, error) {
	members = slices.DeleteFunc(slices.Clone(members), isMetadata)
	chosen := slices.DeleteFunc(slices.Clone(members), func(member *zip.File) bool {
		if name != "" {
			return member.Name != name
		}
		return len(members) > 1 && isNote(member)
	})
	if len(chosen) == 1 {
		return chosen[0], nil
	}
	if len(members) == 0 {
		return nil, ChoiceError("the zip archive holds no file")
	}
	const mostListed = 10
	var names []string
	for _, member := range members[:min(len(members), mostListed)] {
		names = append(names, fmt.Sprintf("%.200q", member.Name))
	}
	if len(members) > mostListed {
		names = append(names, fmt.Sprintf("and %d more", len(members)-mostListed))
	}
	return nil, ChoiceError(fmt.Sprintf("the zip archive holds %s; name one of them as ARCHIVE:MEMBER", strings.Join(names, ", ")))
}

// isMetadata knows folders, and what macOS adds to an archive.
func isMetadata(member *zip.File) bool {
	return member.FileInfo().IsDir() || strings.HasPrefix(member.Name, "__MACOSX/") || strings.HasPrefix(path.Base(member.Name), ".")
}

func isNote(member *zip.File) bool {
	name := strings.ToLower(path.Base(member.Name))
	stem := strings.TrimSuffix(name, path.Ext(name))
	return slices.Contains([]string{"readme", "license", "licence"}, stem) ||
		slices.Contains([]string{".md", ".pdf", ".png", ".lyp", ".log", ".md5", ".sha256"}, path.Ext(name))
}

func packZip(w io.Writer, member string) (io.WriteCloser, error) {
	archive := zip.NewWriter(w)
	content, err := archive.CreateHeader(&zip.FileHeader{
		Name:     cmp.Or(member, "content"),
		Method:   zip.Deflate,
		Modified: time.Date(1980, time.January, 1, 0, 0, 0, 0, time.UTC), // the format's first day, for the same bytes each time
	})
	return struct {
		io.Writer
		io.Closer
	}{content, archive}, err
}
