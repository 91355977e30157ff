package keys

import (
	"go.yaml.in/yaml/v3"

	"github.com/integrate/integrate/internal/fault"
)

// Aliases may repeat this many values in all: far more than hundreds of studies that share their settings.
const mostRepeated = 100_000

// checkAliases refuses a document that its aliases make huge or endless, without expanding them.
func checkAliases(where string, root *yaml.Node) error {
	sizes, repeated := map[*yaml.Node]int{}, 0
	var measure func(node *yaml.Node) error
	measure = func(node *yaml.Node) error {
		size := 1 + len(node.Value)/64
		if node.Kind == yaml.AliasNode {
			// An anchor comes before its aliases, so one that is not yet measured encloses this one.
			if size = sizes[node.Alias]; size == 0 {
				return fault.Errorf("%s:%d: the anchor &%s must hold lines of key: value, a list or a value, not its own alias; write the values out", where, node.Line, node.Value)
			}
			if repeated += size; repeated > mostRepeated {
				return fault.Errorf("%s:%d: with *%s the aliases repeat more than 100,000 values, which no analysis needs; remove aliases that repeat other aliases", where, node.Line, node.Value)
			}
		}
		for _, child := range node.Content {
			if err := measure(child); err != nil {
				return err
			}
			size += sizes[child]
		}
		sizes[node] = size
		return nil
	}
	return measure(root)
}
