package keys

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/integrate/integrate/internal/words"
)

// defaulter is a section of the config whose keys have defaults.
type defaulter interface{ SetDefaults() }

// key is one field of a section, as its tags describe it.
type key struct {
	name, help      string
	choices         string // separated by spaces
	short, required bool   // short: a bare value in place of the section sets this key
	bare            bool   // the key alone, with no value, asks for its section's defaults
	list            bool
	field           int
}

// standsAlone reports whether a node in place of the section is this key's value.
func (k key) standsAlone(node *yaml.Node) bool {
	return k.short && (node.Kind == yaml.ScalarNode && !isNull(node) || node.Kind == yaml.SequenceNode && k.list)
}

// Signed is a number that may be negative, as no other in a config may.
type Signed float64

// chooser is a type that lists its own values, in place of a oneof tag.
type chooser interface{ Choices() []string }

func choicesOf(field reflect.StructField) string {
	if own, ok := reflect.Zero(field.Type).Interface().(chooser); ok {
		return strings.Join(own.Choices(), " ")
	}
	return field.Tag.Get("oneof")
}

func keysOf(section reflect.Type) []key {
	var keys []key
	for i := range section.NumField() {
		tag := section.Field(i).Tag
		if name, _, _ := strings.Cut(tag.Get("yaml"), ","); name != "" {
			keys = append(keys, key{
				name: name, help: tag.Get("help"), choices: choicesOf(section.Field(i)),
				short: tag.Get("short") != "", required: tag.Get("required") != "", bare: tag.Get("bare") != "",
				list: section.Field(i).Type.Kind() == reflect.Slice, field: i,
			})
		}
	}
	return keys
}

// decode fills target from node. Unlike the YAML library's decoder it knows
// short forms and choices, and words each fault for the config's author.
func (s Source) decode(node *yaml.Node, target reflect.Value, path, choices string) error {
	node = followAlias(node)
	switch target.Kind() {
	case reflect.Pointer:
		target.Set(reflect.New(target.Type().Elem()))
		return s.decode(node, target.Elem(), path, choices)
	case reflect.Struct:
		return s.decodeSection(node, target, path)
	case reflect.Slice:
		return s.decodeList(node, target, path, choices)
	case reflect.Map:
		target.Set(reflect.MakeMap(target.Type()))
		return s.eachEntry(node, path, func(name, value *yaml.Node) error {
			item := reflect.New(target.Type().Elem()).Elem()
			err := s.decode(value, item, join(path, name.Value), "")
			target.SetMapIndex(reflect.ValueOf(name.Value), item)
			return err
		})
	default:
		return s.decodeScalar(node, target, path, choices)
	}
}

func (s Source) decodeSection(node *yaml.Node, target reflect.Value, path string) error {
	if section, ok := target.Addr().Interface().(defaulter); ok {
		section.SetDefaults()
	}
	keys := keysOf(target.Type())
	if short := slices.IndexFunc(keys, func(k key) bool { return k.short }); short >= 0 && keys[short].standsAlone(node) {
		return s.decode(node, target.Field(keys[short].field), path, keys[short].choices)
	}
	err := s.eachEntry(node, path, func(name, value *yaml.Node) error {
		at := slices.IndexFunc(keys, func(k key) bool { return k.name == name.Value })
		if at < 0 {
			return s.faultAt(name, join(path, name.Value), "%s", unknownKey(name.Value, keys))
		}
		field := target.Field(keys[at].field)
		if isNull(value) && !keys[at].bare {
			return nil
		}
		return s.decode(value, field, join(path, name.Value), keys[at].choices)
	})
	if err != nil {
		return err
	}
	for _, k := range keys {
		// Missing assays are left to validate, so that check can still read the clinical table.
		if field := target.Field(k.field); k.required && field.Len() == 0 && field.Kind() != reflect.Map {
			return s.faultAt(node, path, "%s is missing; add it. %s", join(path, k.name), k.help)
		}
	}
	return nil
}

func unknownKey(name string, keys []key) string {
	names := make([]string, len(keys))
	for i, k := range keys {
		names[i] = k.name
	}
	return fmt.Sprintf("unknown key %q; did you mean %q? The keys here are %s", name, words.Nearest(name, names), strings.Join(names, ", "))
}

// eachEntry visits the entries of a mapping, with those that "<<" merges in, and gathers all faults.
func (s Source) eachEntry(node *yaml.Node, path string, visit func(name, value *yaml.Node) error) error {
	if isNull(node) {
		return nil
	}
	if node.Kind != yaml.MappingNode {
		return s.faultAt(node, path, "%s must hold lines of key: value, not %s", path, describe(node))
	}
	var faults []error
	first := map[string]int{}
	for _, entry := range entriesOf(node) {
		full := join(path, entry.name.Value)
		if line, repeated := first[full]; repeated {
			faults = append(faults, s.faultAt(entry.name, full, "%s is set again after line %d; keep one", full, line))
			continue
		}
		first[full], s.lines[full] = entry.name.Line, entry.name.Line
		faults = append(faults, visit(entry.name, entry.value))
	}
	return errors.Join(faults...)
}

func (s Source) decodeList(node *yaml.Node, target reflect.Value, path, choices string) error {
	items := node.Content
	if node.Kind != yaml.SequenceNode {
		items = []*yaml.Node{node} // one item needs no brackets
	}
	target.Set(reflect.MakeSlice(target.Type(), len(items), len(items)))
	faults := make([]error, len(items))
	for i, item := range items {
		at := join(path, strconv.Itoa(i))
		s.lines[at] = item.Line
		faults[i] = s.decode(item, target.Index(i), at, choices)
	}
	return errors.Join(faults...)
}

func (s Source) decodeScalar(node *yaml.Node, target reflect.Value, path, choices string) error {
	wanted := ""
	switch text := strings.TrimSpace(node.Value); {
	case node.Kind != yaml.ScalarNode:
		wanted = "a single value"
	case choices != "":
		target.SetString(strings.ToLower(text))
		if allowed := strings.Fields(choices); !slices.Contains(allowed, target.String()) {
			wanted = "one of " + strings.Join(allowed, ", ")
		}
	default:
		wanted = setScalar(target, text)
	}
	if wanted != "" {
		return s.faultAt(node, path, "%s is %s; write %s", path, describe(node), wanted)
	}
	return nil
}

// setScalar parses text into target, or says what it should have been.
func setScalar(target reflect.Value, text string) (wanted string) {
	number, err := strconv.ParseFloat(text, 64)
	isFinite := err == nil && !math.IsNaN(number) && !math.IsInf(number, 0)
	isNumber := isFinite && number >= 0
	if target.Type() == reflect.TypeFor[Signed]() {
		if !isFinite {
			return "a number, with a decimal point"
		}
		target.SetFloat(number)
		return ""
	}
	switch target.Kind() {
	case reflect.String:
		target.SetString(text)
	case reflect.Bool:
		value, known := map[string]bool{"true": true, "yes": true, "on": true, "false": false, "no": false, "off": false}[strings.ToLower(text)]
		if !known {
			return "true or false"
		}
		target.SetBool(value)
	case reflect.Float64:
		if !isNumber {
			return "a number of 0 or more, with a decimal point"
		}
		target.SetFloat(number)
	default:
		if !isNumber || number != math.Trunc(number) || number >= 1<<53 {
			return "a whole number from 0 to 9e15"
		}
		target.Set(reflect.ValueOf(number).Convert(target.Type()))
	}
	return ""
}

func describe(node *yaml.Node) string {
	switch node.Kind {
	case yaml.SequenceNode:
		return "a list"
	case yaml.MappingNode:
		return "a section"
	default:
		return fmt.Sprintf("%q", node.Value)
	}
}

func join(path, name string) string { return strings.TrimPrefix(path+"."+name, ".") }
