package keys

import (
	"fmt"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/integrate/integrate/internal/fault"
)

// Source remembers where each key was written, for messages.
type Source struct {
	path  string
	lines map[string]int // by dotted key; 0 for a value from --set
}

// Where gives the file and line of a dotted key such as studies.0.holdout,
// or of the nearest key above it that was written.
func (s Source) Where(key string) string {
	for {
		if line, found := s.lines[key]; found {
			return s.place(line, key)
		}
		cut := strings.LastIndexByte(key, '.')
		if cut < 0 {
			return s.path
		}
		key = key[:cut]
	}
}

func (s Source) place(line int, key string) string {
	if line == 0 {
		return "--set " + key
	}
	return fmt.Sprintf("%s:%d", s.path, line)
}

func (s Source) faultAt(node *yaml.Node, key, format string, args ...any) error {
	return fault.Errorf("%s: %s", s.place(node.Line, key), fmt.Sprintf(format, args...))
}

// Has reports whether a dotted key was written, in the file or by an override.
func (s Source) Has(key string) bool {
	_, found := s.lines[key]
	return found
}
