package tests

import (
	"debug/elf"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/oasispipe/oasispipe/internal/samplechip"
	"github.com/oasispipe/oasispipe/internal/testkit"
)

func commandNames(t *testing.T) (names []string) {
	t.Helper()
	folders, err := os.ReadDir(filepath.Join(testkit.Root(t), "cmd"))
	if err != nil || len(folders) == 0 {
		t.Fatal("no commands: ", err)
	}
	for _, folder := range folders {
		names = append(names, folder.Name())
	}
	return names
}

// cloned returns a shell with the sample, and the last commit in the folder "clone".
func cloned(t *testing.T) shell {
	t.Helper()
	testkit.Need(t, "git")
	if _, err := os.Stat(filepath.Join(testkit.Root(t), ".git")); err != nil {
		testkit.Missing(t, "the git repository")
	}
	sh := withSample(t)
	sh.run(`git clone -q --depth 1 "file://$1" clone`, testkit.Root(t))
	return sh
}

func TestInstallBothWays(t *testing.T) {
	t.Parallel()
	sh := cloned(t)
	platform := runtime.GOOS + "-" + runtime.GOARCH
	// With the same flags, the two builds share what they compile. Under
	// GOFLAGS=-trimpath they share it with the checkout too.
	sh.run(`here=$PWD; cd clone
		CGO_ENABLED=0 GOFLAGS="-ldflags=-w $GOFLAGS" GOBIN=$here/installed go install ./cmd/...
		GOFLAGS="-trimpath=false $GOFLAGS" DIST=$here/dist scripts/release v9.8.7 "${1/-//}"
		cd ..; rm -rf clone; mkdir unpacked
		tar -xzf "dist/oasispipe-v9.8.7-$1.tar.gz" -C unpacked --strip-components 1`, platform)
	for _, bin := range []string{"installed", "unpacked/bin"} {
		sh.run(`rm -f small.oas; PATH=$PWD/$1 oasisshrink chip.gds -o small.oas`, bin)
		if in, out := len(sh.read("chip.gds")), len(sh.read("small.oas")); out > in/20 {
			t.Errorf("%s: %d bytes became %d", bin, in, out)
		}
		testkit.Same(t, sh.load("chip.gds"), sh.load("small.oas"))
	}
	for _, name := range commandNames(t) {
		sh.expect(0, name+" (oasispipe) v9.8.7\n", `test -x "installed/$1"; cd unpacked; "bin/$1" --version; cd share
			for file in "man/man1/$1.1" "bash-completion/completions/$1" "zsh/site-functions/_$1" "fish/vendor_completions.d/$1.fish" \
				doc/oasispipe/LICENSE; do test -s "$file"; done`, name)
	}
	if runtime.GOOS == "linux" {
		file, err := elf.Open(sh.path("unpacked/bin/oasisshrink"))
		if err != nil {
			t.Fatal(err)
		}
		if file.Section(".interp") != nil || file.Close() != nil {
			t.Error("the binary is not static")
		}
	}
}

func TestReleaseForAllSystems(t *testing.T) {
	testkit.Long(t)
	testkit.Need(t, "unzip")
	sh := cloned(t)
	sh.run("clone/scripts/release v9.8.7")
	for archive, magic := range map[string]string{
		"linux-amd64.tar.gz": "\x7fELF", "linux-arm64.tar.gz": "\x7fELF", "windows-amd64.zip": "MZ",
		"darwin-amd64.tar.gz": "\xcf\xfa\xed\xfe", "darwin-arm64.tar.gz": "\xcf\xfa\xed\xfe",
	} {
		binary := sh.run(`cd clone/dist; case $1 in
			*.zip) unzip -p "$1" "${1%.zip}/bin/oasisshrink.exe" ;;
			*) tar -xOzf "$1" "${1%.tar.gz}/bin/oasisshrink" ;;
			esac`, "oasispipe-v9.8.7-"+archive).stdout
		if !strings.HasPrefix(binary, magic) {
			t.Errorf("%s: the binary starts with %.4q", archive, binary)
		}
	}
}

var layoutName = regexp.MustCompile(`\b\w+\.(gds|oas)(\.gz)?\b`)

// Every layout that the examples name is the sample. Any other file is one
// of those below, or the result of an earlier example.
func TestHelpExamplesRun(t *testing.T) {
	t.Parallel()
	for _, name := range commandNames(t) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			sh := newShell(t)
			sh.expect(0, name+" (oasispipe) ", name+" --version")
			sh.write("gates.txt", []byte("a 3 10\nb 8 3\nc 6 6\n"))
			sh.write("rows.txt", trackRows(1, 20))
			_, rest, _ := strings.Cut(sh.run(name+" --help").stdout, "Examples:\n\n")
			examples, _, _ := strings.Cut(rest, "\n\n")
			if !strings.Contains(examples, name) {
				t.Fatalf("no example uses the command: %q", examples)
			}
			for _, file := range layoutName.FindAllString(examples, -1) {
				sh.save(file, samplechip.Chip(sampleRows))
			}
			for example := range strings.Lines(examples) {
				if r := sh.try(example); r.status != 0 {
					t.Errorf("%sstatus %d: %s", example, r.status, r.stderr)
				}
			}
		})
	}
}

func TestManPagesAndCompletionHaveEveryFlag(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	for _, name := range commandNames(t) {
		page := strings.ReplaceAll(sh.run(name+" --man").stdout, `\-`, "-")
		offered := strings.Fields(sh.run(`eval "$($1 --completion bash)"; "_$1" "$1" - "$1"; printf '%s\n' "${COMPREPLY[@]}"`, name).stdout)
		zsh := sh.run(name + " --completion zsh").stdout
		fish := sh.run(name + " --completion fish").stdout
		_, options, _ := strings.Cut(sh.run(name+" --help").stdout, "OPTIONS:")
		flags := 0
		for line := range strings.Lines(options) {
			if flag, _, _ := strings.Cut(strings.TrimSpace(line), " "); strings.HasPrefix(flag, "--") {
				flag = strings.TrimSuffix(flag, ",")
				flags++
				if !strings.Contains(page, flag) || !slices.Contains(offered, flag) || !strings.Contains(zsh, "'"+flag+"[") || !strings.Contains(fish, " -l "+flag[2:]+" ") {
					t.Errorf("%s %s is missing from the man page or a completion", name, flag)
				}
			}
		}
		if flags < 5 {
			t.Errorf("%s: found only %d flags in its help", name, flags)
		}
	}
	sh.expect(0, "piece pattern\n", `eval "$(oasisplot --completion bash)"; _oasisplot oasisplot p --color; echo "${COMPREPLY[@]}"`)
}
