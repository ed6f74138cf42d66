package cli

import (
	"slices"

	"github.com/oasispipe/oasispipe/pkg/layoutfile"
)

// settingFlags returns a flag for each setting of a format that the command
// does not list itself. Only DXF has some for reading, and those for writing go with --format.
func settingFlags(own []Flag) []Flag {
	flags := Under(headingDXF, flagsOf(layoutfile.ReadSettings()))
	if hasFlag(own, "format") {
		flags = append(flags, Under("Writing:", flagsOf(layoutfile.WriteSettings()))...)
	}
	all := slices.Clone(own)
	for _, flag := range flags {
		if !hasFlag(all, flag.Names()[0]) {
			all = append(all, flag)
		}
	}
	return all[len(own):]
}

func flagsOf(settings []layoutfile.Setting) []Flag {
	var flags []Flag
	for _, setting := range settings {
		if setting.Switch {
			flags = append(flags, Bool(setting.Name, setting.Usage))
		} else {
			flags = append(flags, String(setting.Name, setting.Usage, ""))
		}
	}
	return flags
}

func hasFlag(flags []Flag, name string) bool { return indexOfFlag(flags, name) >= 0 }

func indexOfFlag(flags []Flag, name string) int {
	return slices.IndexFunc(flags, func(flag Flag) bool { return flag.Names()[0] == name })
}

// settings returns the values of those that the command line gives.
func (r *Run) settings(known []layoutfile.Setting) map[string]string {
	values := map[string]string{}
	for _, setting := range known {
		if r.IsSet(setting.Name) {
			values[setting.Name] = r.String(setting.Name)
		}
	}
	return values
}
