package config

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/keys"
)

// Load reads and checks the config at path, after applying overrides of the form KEY=VALUE.
// A config whose keys are each sound, but do not fit together, accompanies the error.
func Load(path string, overrides ...string) (*Config, error) {
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fault.Errorf("%s: no such config; check the path, or draft one with integrate init", path)
	}
	if err != nil {
		return nil, fault.Errorf("%w; name a readable YAML file", err)
	}
	c, origin, err := keys.Read[Config](path, text, Version, overrides...)
	if err != nil {
		return nil, err
	}
	c.source = origin
	err = c.Validate()
	return c.mapPaths(func(written string) string { return locate(filepath.Dir(path), written) }), err
}

// locate finds a path as written in a config that lies in dir.
func locate(dir, written string) string {
	if rest, found := strings.CutPrefix(written, "~/"); found {
		if home, err := os.UserHomeDir(); err == nil {
			return filepath.Join(home, rest)
		}
	}
	// A config written on Windows should work elsewhere.
	path := filepath.FromSlash(strings.ReplaceAll(written, `\`, "/"))
	if filepath.IsAbs(path) {
		return filepath.Clean(path)
	}
	if strings.HasPrefix(path, "..") {
		dir = physical(dir) // ".." leaves the folder itself, not a link to it
	}
	return filepath.Join(dir, path)
}

// Faultf is how a stage reports a fault in one of its settings, at the place of a dotted key such as studies.0.holdout.
type Faultf func(key, format string, args ...any) error

// Faultf reports a fault at the place of key.
func (c *Config) Faultf(key, format string, args ...any) error {
	return fault.Errorf("%s: %w", cmp.Or(c.source.Where(key), key), fmt.Errorf(format, args...))
}

// Schema returns a JSON Schema of the config.
func Schema() ([]byte, error) { return keys.Schema[Config]("integrate config") }
