package pick

import (
	"encoding/json"
	"errors"
	"strings"
	"testing"
)

// FuzzPick holds the scanner to encoding/json.
func FuzzPick(f *testing.F) {
	for _, seed := range []string{
		`{}`, ` {"_" : "a\"\\\/\b\f\n\r\t\u00e9\ud83d\ude00é" } `, `{"\u005f":-0.5E+3}`, `{"x":[1,[],{"_":2},true,null],"_":false}`,
		`{"_":1,"_":"last"}`, `{"_":01}`, `{"_":1.}`, `{"_":1.e1}`, `{"_":-}`, `{"_":1e}`, `{"_":"\x"}`, `{"_":"\u12"}`, `{"_":"\u+123"}`, "{\"_\":\"\n\"}",
		`{"_":tru}`, `{"_":1,}`, `{"_"1}`, `{_:1}`, `{"_":[1,]}`, `{"_":[1}`, `{"_":"`, `{"_":"\`, `{}x`, `[]`, ``,
	} {
		f.Add(seed)
	}
	var p Picker
	slot := p.Add("_")
	f.Fuzz(func(t *testing.T, text string) {
		values, err := p.Pick(text)
		if errors.Is(err, errUnicode) || strings.Contains(text, "NaN") || strings.Contains(text, "Infinity") || strings.Count(text, "[")+strings.Count(text, "{") > MaxDepth {
			return // Here the two differ on purpose.
		}
		var object map[string]json.RawMessage
		if valid := json.Unmarshal([]byte(text), &object) == nil && object != nil; valid != (err == nil) {
			t.Fatalf("valid: %v, but the error is %v", valid, err)
		}
		if err != nil {
			return
		}
		got, want := values[slot], string(object["_"])
		switch got.Kind {
		case String:
			if err := json.Unmarshal(object["_"], &want); err != nil {
				t.Fatal(err)
			}
		case Null, Object, Array:
			got.Text, want = map[Kind]string{Null: "n", Object: "{", Array: "["}[got.Kind], want[:1]
		case Absent, Integer, Real, Bool:
		}
		if got.Text != want {
			t.Fatalf("got %+v, want %q", got, want)
		}
	})
}
