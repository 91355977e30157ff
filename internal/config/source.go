package config

import (
	"fmt"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/integrate/integrate/internal/fault"
)

// source remembers where each key was written, for messages.
type source struct {
	path  string
	lines map[string]int // by dotted key; 0 for a value from --set
}

// Where gives the file and line of a dotted key such as studies.0.holdout,
// or of the nearest key above it that was written.
func (c *Config) Where(key string) string {
	for {
		if line, found := c.source.lines[key]; found {
			return c.source.place(line, key)
		}
		cut := strings.LastIndexByte(key, '.')
		if cut < 0 {
			return c.source.path
		}
		key = key[:cut]
	}
}

// Faultf reports a fault at the place of key.
func (c *Config) Faultf(key, format string, args ...any) error {
	return fault.Errorf("%s: %w", c.Where(key), fmt.Errorf(format, args...))
}

func (s source) place(line int, key string) string {
	if line == 0 {
		return "--set " + key
	}
	return fmt.Sprintf("%s:%d", s.path, line)
}

func (s source) faultAt(node *yaml.Node, key, format string, args ...any) error {
	return fault.Errorf("%s: %s", s.place(node.Line, key), fmt.Sprintf(format, args...))
}
