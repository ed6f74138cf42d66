package tests

import "testing"

func TestStandardInputHasNoNameForAPrefix(t *testing.T) {
	t.Parallel()
	sh := newShell(t)
	sh.write("a.txt", textLayout("rectangle top 1/0 0 0 5 5"))
	const joining = "oasiswrite --input-prefix '{file}_' - a.txt -o out.oas --report r.json <a.txt "
	sh.expect(2, "standard input has no name", joining)
	sh.run(joining + "--input-prefix=-=piped_")
	sh.prints("[[piped_top] [a_top]]", readFigures[joiningReport](sh, "r.json").Tops)
}
