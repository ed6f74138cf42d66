package file

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/testkit"
	"github.com/oasispipe/oasispipe/pkg/layout"
)

// content is a text that is neither trivial nor the same throughout.
func content() string {
	random := rand.New(rand.NewPCG(1, 2))
	text := make([]byte, 3000)
	for i := range text {
		text[i] = "0123 \n"[random.IntN(6)]
	}
	return string(text)
}

// packedBy runs a real compressor on the content.
func packedBy(t *testing.T, command string) string {
	t.Helper()
	words := strings.Fields(command)
	cmd := exec.Command(testkit.Need(t, words[0]), words[1:]...)
	cmd.Stdin = strings.NewReader(content())
	data, err := cmd.Output()
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func unpack(t *testing.T, name, data string, options Options) (string, error) {
	t.Helper()
	in, err := NewInput(t.Context(), name, strings.NewReader(data), options)
	if err != nil {
		return "", err
	}
	text, err := in.Text()
	return text, errors.Join(err, in.Close())
}

func TestWhatRealCompressorsWriteIsRead(t *testing.T) {
	t.Parallel()
	const skippable = "\x5d\x2a\x4d\x18\x02\x00\x00\x00hi"
	padding := strings.Repeat("\x00", 512)
	for _, c := range []struct{ command, name, before, after string }{
		{"gzip", "x", "", padding},
		{"bzip2", "x", "", ""},
		{"brotli -c", "x.gds.BR", "", ""},
		{"xz", "x", "", padding},
		{"xz --delta=dist=4 --lzma2", "x", "", ""},
		{"xz --x86 --lzma2 --check=sha256", "x", "", ""},
		{"zstd", "x", skippable, skippable},
		{"zstd --long=28", "x", "", ""},
	} {
		t.Run(c.command, func(t *testing.T) {
			t.Parallel()
			data := c.before + packedBy(t, c.command) + c.after
			if got, err := unpack(t, c.name, data, Options{}); got != content() || err != nil {
				t.Errorf("got %d bytes, %v", len(got), err)
			}
			if c.name != "x" {
				return
			}
			if got, err := unpack(t, c.name, data+data, Options{}); got != content()+content() || err != nil {
				t.Errorf("two in a row: got %d bytes, %v", len(got), err)
			}
		})
	}
}

func TestEveryCutIsRefused(t *testing.T) {
	t.Parallel()
	for _, command := range []string{"gzip", "bzip2", "brotli -c", "xz --block-size=1000 --lzma2=dict=4KiB", "zstd --zstd=wlog=12"} {
		t.Run(command, func(t *testing.T) {
			t.Parallel()
			data := packedBy(t, command)
			const longestMagic = 10
			for size := longestMagic; size < len(data); size++ {
				// Cuts are most deceptive at the starts of blocks, which xz puts on multiples of 4.
				if size%4 != 0 && size < len(data)-16 {
					continue
				}
				if _, err := unpack(t, "x.br", data[:size], Options{}); !IsDamage(err) {
					t.Fatalf("%d of %d bytes: %v", size, len(data), err)
				}
			}
		})
	}
}

func TestALongWindowIsHeldToTheMemory(t *testing.T) {
	t.Parallel()
	for _, command := range []string{"zstd --long=28", "xz --lzma2=dict=96MiB,mf=hc3"} {
		_, err := unpack(t, "x", packedBy(t, command), Options{Memory: 128 << 20})
		if limit, ok := errors.AsType[*layout.LimitError](err); !ok || limit.Flag != "memory" {
			t.Errorf("%s: %v", command, err)
		}
	}
}

func zipOf(t *testing.T, names ...string) string {
	t.Helper()
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	for _, name := range names {
		member, err := archive.Create(name)
		if err == nil && !strings.HasSuffix(name, "/") {
			_, err = io.WriteString(member, "in "+name)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return data.String()
}

func TestZipGivesItsOnlyLayoutOrTheOneNamed(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for name, data := range map[string]string{
		"one": zipOf(t, "d/", "d/README.txt", "d/a.gds", "__MACOSX/d/._a.gds"), "two": zipOf(t, "a.gds", "b.gds"), "none": zipOf(t),
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(data), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	for path, want := range map[string]string{
		"one": "in d/a.gds", "two:b.gds": "in b.gds", "two": `holds "a.gds", "b.gds"; name one`, "two:c.gds": "name one", "none": "holds no file",
	} {
		got := ""
		in, err := Open(t.Context(), filepath.Join(dir, path), Options{})
		if err == nil {
			got, err = in.Text()
			err = errors.Join(err, in.Close())
		}
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, want) || IsDamage(err) {
			t.Errorf("%s: got %q", path, got)
		}
	}
}

func TestByteOrderMarksAreUndone(t *testing.T) {
	t.Parallel()
	for _, data := range []string{"\xef\xbb\xbfµm", "\xff\xfe\xb5\x00m\x00", "\xfe\xff\x00\xb5\x00m"} {
		if got, err := unpack(t, "x", data, Options{}); got != "µm" || err != nil {
			t.Errorf("%q: got %q, %v", data, got, err)
		}
	}
}
