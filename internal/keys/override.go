package keys

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/integrate/integrate/internal/fault"
)

// With returns a section after overrides of its own keys, such as clinical.unit=months.
func With[Section any](section Section, overrides ...string) (Section, error) {
	var root yaml.Node
	if err := root.Encode(section); err != nil {
		return section, err
	}
	for _, override := range overrides {
		if err := applyOverride(&root, reflect.TypeFor[Section](), override); err != nil {
			return section, err
		}
	}
	forgetLines(&root)
	var changed Section
	err := Source{lines: map[string]int{}}.decode(&root, reflect.ValueOf(&changed).Elem(), "", "")
	return changed, err
}

// applyOverride sets one dotted key to a YAML value. A list's item goes by its
// name or its index, and an empty value removes the key.
func applyOverride(root *yaml.Node, shape reflect.Type, override string) error {
	path, text, found := strings.Cut(override, "=")
	if path = strings.TrimSpace(path); !found || path == "" {
		return fault.Errorf("--set %s: write KEY=VALUE, as in --set impute.method=auto", override)
	}
	var document yaml.Node
	if err := yaml.Unmarshal([]byte(text), &document); err != nil {
		return syntaxFault("--set "+path, err)
	}
	if err := checkAliases("--set "+path, &document); err != nil {
		return err
	}
	var value *yaml.Node
	if len(document.Content) > 0 && !isNull(document.Content[0]) {
		value = document.Content[0]
		forgetLines(value)
	}
	changed, err := withValue(root, shape, strings.Split(path, "."), value)
	if err != nil {
		return fault.Errorf("--set %s: %w", path, err)
	}
	*root = *changed
	return nil
}

// withValue returns a copy of node with value at path. It copies so that a
// section that two studies share through an alias changes for one only.
func withValue(node *yaml.Node, shape reflect.Type, path []string, value *yaml.Node) (*yaml.Node, error) {
	if len(path) == 0 {
		return value, nil
	}
	if shape.Kind() == reflect.Pointer {
		shape = shape.Elem()
	}
	switch shape.Kind() {
	case reflect.Slice:
		return withItem(node, shape.Elem(), path, value)
	case reflect.Map:
		return withEntry(node, shape.Elem(), joinEntryName(node, shape.Elem(), path), value)
	case reflect.Struct:
		keys := keysOf(shape)
		at := slices.IndexFunc(keys, func(k key) bool { return k.name == path[0] })
		if at < 0 {
			return nil, errors.New(unknownKey(path[0], keys))
		}
		return withEntry(longForm(node, keys), shape.Field(keys[at].field).Type, path, value)
	default:
		return nil, fmt.Errorf("there is no %q below a single value; shorten the key", path[0])
	}
}

// joinEntryName makes one step of the start of path, since the name of a column or an assay may hold dots.
// It is the longest name that the mapping has, or else all that comes before a key of the entry's own.
func joinEntryName(mapping *yaml.Node, entry reflect.Type, path []string) []string {
	joined := func(length int) []string { return append([]string{strings.Join(path[:length], ".")}, path[length:]...) }
	for length := len(path); length > 0; length-- {
		if valueOf(mapping, joined(length)[0]) != nil {
			return joined(length)
		}
	}
	if entry.Kind() == reflect.Map {
		return path
	}
	if entry.Kind() == reflect.Struct {
		for length := 1; length < len(path); length++ {
			if slices.ContainsFunc(keysOf(entry), func(k key) bool { return k.name == path[length] }) {
				return joined(length)
			}
		}
	}
	return joined(len(path))
}

// longForm turns a section written as a bare value into a mapping.
func longForm(node *yaml.Node, keys []key) *yaml.Node {
	for _, k := range keys {
		if k.standsAlone(node) {
			name := &yaml.Node{Kind: yaml.ScalarNode, Value: k.name, Line: node.Line}
			return &yaml.Node{Kind: yaml.MappingNode, Line: node.Line, Content: []*yaml.Node{name, node}}
		}
	}
	return node
}

func withEntry(mapping *yaml.Node, shape reflect.Type, path []string, value *yaml.Node) (*yaml.Node, error) {
	changed := &yaml.Node{Kind: yaml.MappingNode, Line: mapping.Line}
	old := entry{&yaml.Node{Kind: yaml.ScalarNode, Value: path[0]}, &yaml.Node{Kind: yaml.MappingNode}}
	present := false
	for _, e := range entriesOf(mapping) {
		if e.name.Value == path[0] {
			present = true
			if len(path) > 1 {
				old = e
			}
		} else {
			changed.Content = append(changed.Content, e.name, e.value)
		}
	}
	child, err := withValue(old.value, shape, path[1:], value)
	if child != nil && (present || value != nil) {
		changed.Content = append(changed.Content, old.name, child)
	}
	return changed, err
}

func withItem(list *yaml.Node, shape reflect.Type, path []string, value *yaml.Node) (*yaml.Node, error) {
	changed := &yaml.Node{Kind: yaml.SequenceNode, Line: list.Line}
	if list.Kind == yaml.SequenceNode {
		changed.Content = slices.Clone(list.Content)
	}
	at, rest := findItem(changed.Content, path)
	if at < 0 {
		return nil, fmt.Errorf("the list has no item %q; use an item's name, or its place counted from 0", path[0])
	}
	child, err := withValue(followAlias(changed.Content[at]), shape, rest, value)
	if changed.Content[at] = child; child == nil {
		changed.Content = slices.Delete(changed.Content, at, at+1)
	}
	return changed, err
}

// findItem matches the start of path to an item's name, which may hold dots, or to its index.
func findItem(items []*yaml.Node, path []string) (at int, rest []string) {
	for length := len(path); length > 0; length-- {
		for i, item := range items {
			name := followAlias(item)
			if name.Kind == yaml.MappingNode {
				name = valueOf(name, "name")
			}
			if name != nil && name.Value == strings.Join(path[:length], ".") {
				return i, path[length:]
			}
		}
	}
	if i, err := strconv.Atoi(path[0]); err == nil && i >= 0 && i < len(items) {
		return i, path[1:]
	}
	return -1, nil
}

func forgetLines(node *yaml.Node) {
	node.Line = 0
	for _, child := range node.Content {
		forgetLines(child)
	}
}
