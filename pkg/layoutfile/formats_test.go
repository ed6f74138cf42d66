package layoutfile

import "testing"

func TestCIFIsToldFromOtherText(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{
		"(made by an editor);\nDS 1;":      "CIF",
		"DS 1 1 10;":                       "CIF",
		"DS1;":                             "CIF",
		"\r\n;ds 1\r\n 1 10 ;":             "CIF",
		"D S 1;":                           "CIF",
		"DD 0;":                            "CIF",
		"Definition Start #1 A/B=1/10;":    "CIF",
		"DefinitionStart 1;":               "CIF",
		"L CMF;":                           "CIF",
		"9 top;":                           "CIF",
		"(oasispipe tokens);\nDS 1;":       "token text",
		"dffs1 4 2\n":                      "",
		"dffs1;4;2\n":                      "",
		"DSP1 4 2\nDSP2 4 2\n":             "",
		"does 1 and 2 make a layout; no\n": "",
	} {
		if got := Identify([]byte(text)); got != want {
			t.Errorf("%q is taken for %q, want %q", text, got, want)
		}
	}
}
