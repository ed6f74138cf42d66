package rules

import (
	"embed"
	"fmt"
	"io/fs"
	"strings"
)

//go:embed presets/*.rules
var presets embed.FS

// Presets returns the names of the built-in rules files.
func Presets() (names []string) {
	files, _ := fs.ReadDir(presets, "presets")
	for _, file := range files {
		names = append(names, strings.TrimSuffix(file.Name(), ".rules"))
	}
	return names
}

// Preset returns the text of a built-in rules file.
func Preset(name string) (string, error) {
	for _, known := range Presets() {
		if plain(known) == plain(name) {
			text, err := presets.ReadFile("presets/" + known + ".rules")
			return string(text), err
		}
	}
	return "", fmt.Errorf("%.40q is not one of %s", name, strings.Join(Presets(), ", "))
}
