package tests

import (
	"bytes"
	"encoding/json"
	"fmt"
	"reflect"
	"regexp"
	"testing"
)

// The structs in json_*_test.go spell the promised JSON anew, so that a changed
// tag in the product cannot change both sides of a test.

// readFigures decodes a file of the scratch folder, and refuses unknown fields.
func readFigures[Figures any](sh shell, name string) (figures Figures) {
	sh.t.Helper()
	decoder := json.NewDecoder(bytes.NewReader(sh.read(name)))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&figures); err != nil {
		sh.t.Fatalf("%s: %v", name, err)
	}
	return figures
}

// A jsonField is a field of one of the tests' structs.
type jsonField struct{ owner, tag string }

// visitFields calls visit for each field that a type has at any depth, with
// whether the data holds it in just that spelling.
func visitFields(t reflect.Type, data json.RawMessage, visit func(field jsonField, present bool)) {
	switch t.Kind() {
	case reflect.Pointer:
		visitFields(t.Elem(), data, visit)
	case reflect.Slice:
		var items []json.RawMessage
		_ = json.Unmarshal(data, &items) // What is absent has no items.
		for _, item := range append(items, nil) {
			visitFields(t.Elem(), item, visit)
		}
	case reflect.Struct:
		var members map[string]json.RawMessage
		_ = json.Unmarshal(data, &members) // What is absent has no members.
		for field := range t.Fields() {
			if field.Anonymous {
				visitFields(field.Type, data, visit)
				continue
			}
			tag := field.Tag.Get("json")
			member, present := members[tag]
			visit(jsonField{t.Name(), tag}, present)
			visitFields(field.Type, member, visit)
		}
	default:
	}
}

// pin returns a function that runs a script with its status, and decodes the
// r.json that it writes. Decoding misses a field that is gone or has another
// letter case, so the test also fails if a field is in none of those files.
func pin[Figures any](sh shell) func(status int, script string) Figures {
	written := map[jsonField]bool{}
	sh.t.Cleanup(func() {
		if sh.t.Failed() {
			return
		}
		for field, present := range written {
			if !present {
				sh.t.Errorf("no run wrote the field %q of %s", field.tag, field.owner)
			}
		}
	})
	return func(status int, script string) Figures {
		sh.t.Helper()
		sh.expect(status, "", "rm -f r.json; "+script)
		visitFields(reflect.TypeFor[Figures](), sh.read("r.json"), func(field jsonField, present bool) {
			written[field] = written[field] || present
		})
		return readFigures[Figures](sh, "r.json")
	}
}

// prints fails the test unless the values print as wanted, with floats to six digits.
func (s shell) prints(want string, values ...any) {
	s.t.Helper()
	got := longDecimal.ReplaceAllStringFunc(fmt.Sprintln(values...), func(text string) string {
		var value float64
		_, _ = fmt.Sscan(text, &value) // The pattern is that of a number.
		return fmt.Sprintf("%.6g", value)
	})
	if got != want+"\n" {
		s.t.Errorf("got  %swant %s", got, want)
	}
}

var longDecimal = regexp.MustCompile(`\d+\.\d{7,}(e[-+]\d+)?`)

// jsonChecks has a check for each command that writes JSON. The layouts are so
// small that the wanted figures can be worked out from them.
var jsonChecks = map[string]func(shell){
	"fillgen":     checkFillgenJSON,
	"gatepack":    checkGatepackJSON,
	"layerop":     checkLayeropJSON,
	"lzpat":       checkLzpatJSON,
	"maskcolor":   checkMaskcolorJSON,
	"monotone":    func(sh shell) { checkFractureJSON(sh, "monotone") },
	"oasisbench":  checkOasisbenchJSON,
	"oasischeck":  checkOasischeckJSON,
	"oasiscmp":    checkOasiscmpJSON,
	"oasisedit":   checkOasiseditJSON,
	"oasispack":   checkOasispackJSON,
	"oasisshrink": checkOasisshrinkJSON,
	"oasisstat":   checkOasisstatJSON,
	"oasiswrite":  checkOasiswriteJSON,
	"rectmap":     func(sh shell) { checkFractureJSON(sh, "rectmap") },
	"repenc":      checkRepencJSON,
}

func TestEveryCommandKeepsItsJSON(t *testing.T) {
	t.Parallel()
	jsonFlag := regexp.MustCompile(`(?m)^ +--(report|json) `)
	for _, name := range commandNames(t) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			sh := newShell(t)
			check, pinned := jsonChecks[name]
			if writes := jsonFlag.MatchString(sh.run(name + " --help").stdout); writes != pinned {
				t.Fatalf("it has a flag for JSON: %v; jsonChecks has it: %v", writes, pinned)
			}
			if pinned {
				check(sh)
			}
		})
	}
}
