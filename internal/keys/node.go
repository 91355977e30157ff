package keys

import (
	"slices"

	"go.yaml.in/yaml/v3"
)

type entry struct{ name, value *yaml.Node }

// entriesOf lists a mapping's own entries, then those that "<<" merges in and it does not replace.
func entriesOf(mapping *yaml.Node) []entry { return mergedEntries(mapping, map[*yaml.Node]bool{}) }

func mergedEntries(mapping *yaml.Node, seen map[*yaml.Node]bool) []entry {
	if mapping.Kind != yaml.MappingNode || seen[mapping] {
		return nil
	}
	seen[mapping] = true
	var entries []entry
	var merged []*yaml.Node
	for pair := range slices.Chunk(mapping.Content, 2) {
		switch value := followAlias(pair[1]); {
		case pair[0].Tag == "!!merge" && value.Kind == yaml.SequenceNode:
			merged = append(merged, value.Content...)
		case pair[0].Tag == "!!merge" && value.Kind == yaml.MappingNode:
			merged = append(merged, value)
		default:
			entries = append(entries, entry{pair[0], value})
		}
	}
	taken := map[string]bool{}
	for _, e := range entries {
		taken[e.name.Value] = true
	}
	for _, other := range merged {
		for _, e := range mergedEntries(followAlias(other), seen) {
			if !taken[e.name.Value] {
				entries, taken[e.name.Value] = append(entries, e), true
			}
		}
	}
	return entries
}

func valueOf(mapping *yaml.Node, name string) *yaml.Node {
	for _, e := range entriesOf(mapping) {
		if e.name.Value == name {
			return e.value
		}
	}
	return nil
}

func followAlias(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

func isNull(node *yaml.Node) bool { return node.Kind == yaml.ScalarNode && node.Tag == "!!null" }
