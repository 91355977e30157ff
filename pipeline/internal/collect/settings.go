package collect

import (
	"fmt"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/pipeline/internal/results"
)

// versionKey holds the program's version among the settings.
const versionKey = "integrate"

// settings is all that decides a run's figures, but for the seed, by the dotted keys of --set.
type settings map[string]setting

// setting is a value, or a file. A file is known by its content: its path depends on where the results lie.
type setting struct{ text, checksums string }

func (s setting) same(other setting) bool {
	return s.checksums == other.checksums && (s.checksums != "" || s.text == other.text)
}

func flatten(origin provenance) settings {
	flat := settings{versionKey: {text: origin.Version}}
	for key, value := range origin.Settings {
		if !slices.Contains([]string{"seed", "output", "output_format", "outputs", "limits", "written_by"}, key) {
			flat.add(key, value, origin.Inputs)
		}
	}
	return flat
}

func (s settings) add(key string, value any, inputs []results.Input) {
	switch value := value.(type) {
	case map[string]any:
		for name, child := range value {
			s.add(key+"."+name, child, inputs)
		}
	case []any:
		var list setting
		for _, item := range value {
			if section, ok := item.(map[string]any); ok {
				name := fmt.Sprint(section["name"])
				s.add(key+"."+name, item, inputs)
				delete(s, key+"."+name+".name")
				list.text += "," + name
			} else {
				one := scalar(item, inputs)
				list = setting{list.text + "," + one.text, list.checksums + one.checksums}
			}
		}
		s[key] = setting{strings.TrimPrefix(list.text, ","), list.checksums}
	default:
		s[key] = scalar(value, inputs)
	}
}

// scalar recognises a value that names an input, or a folder of inputs.
func scalar(value any, inputs []results.Input) setting {
	found := setting{text: fmt.Sprint(value)}
	name := filepath.ToSlash(found.text)
	for _, input := range inputs {
		if strings.HasPrefix(filepath.ToSlash(input.Path)+"/", name+"/") {
			found = setting{path.Base(name), found.checksums + input.SHA256}
		}
	}
	return found
}

// differences lists the keys on which the settings do not all agree.
func differences(all ...settings) []string {
	keys := pick.Distinct(pick.Flat(all, func(s settings) []string { return slices.Collect(maps.Keys(s)) }))
	slices.Sort(keys)
	return pick.Where(keys, func(key string) bool {
		return slices.ContainsFunc(all, func(s settings) bool { return !s[key].same(all[0][key]) })
	})
}
