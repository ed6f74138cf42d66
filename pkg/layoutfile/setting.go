package layoutfile

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
)

// A Setting is an option that only one format has. The commands offer each as
// a flag of the same name. Other formats ignore its value.
type Setting struct {
	Name string
	// Usage is a line of help, in which a word in backquotes names the value.
	Usage string
	// Switch says that the value is "true" or "false".
	Switch bool

	// check, if not nil, refuses a wrong value.
	check func(value string) error
}

// ReadSettings lists what ReadOptions.Settings may hold.
func ReadSettings() []Setting {
	return allSettings(func(f *format) []Setting { return f.readSettings })
}

// WriteSettings lists what WriteOptions.Settings may hold.
func WriteSettings() []Setting {
	return allSettings(func(f *format) []Setting { return f.writeSettings })
}

// allSettings lists once a setting that several formats share.
func allSettings(of func(*format) []Setting) []Setting {
	var all []Setting
	for _, f := range formats {
		for _, setting := range of(f) {
			if indexOf(all, setting.Name) < 0 {
				all = append(all, setting)
			}
		}
	}
	return all
}

func indexOf(settings []Setting, name string) int {
	return slices.IndexFunc(settings, func(s Setting) bool { return s.Name == name })
}

func validateSettings(values map[string]string, known []Setting) error {
	for _, name := range slices.Sorted(maps.Keys(values)) {
		i := indexOf(known, name)
		if i < 0 {
			return fmt.Errorf("no format has a setting %q", name)
		}
		if err := known[i].validate(values[name]); err != nil {
			return fmt.Errorf("--%s: %w", name, err)
		}
	}
	return nil
}

func (s Setting) validate(value string) error {
	if _, err := strconv.ParseBool(value); s.Switch && err != nil {
		return fmt.Errorf("%q is neither true nor false", value)
	}
	if s.check == nil {
		return nil
	}
	return s.check(value)
}

// isOn returns the value of a Switch among validated values.
func (s Setting) isOn(values map[string]string) bool {
	on, _ := strconv.ParseBool(values[s.Name])
	return on
}
