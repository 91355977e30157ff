package config

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
	"golang.org/x/text/encoding/charmap"

	"github.com/integrate/integrate/internal/fault"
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
	root, err := parse(path, text)
	if err != nil {
		return nil, err
	}
	for _, override := range overrides {
		if err := applyOverride(root, reflect.TypeFor[Config](), override); err != nil {
			return nil, err
		}
	}
	origin := source{path: path, lines: map[string]int{}}
	if err := checkVersion(origin, root); err != nil {
		return nil, err
	}
	c := new(Config)
	if err := origin.decode(root, reflect.ValueOf(c).Elem(), "", ""); err != nil {
		return nil, err
	}
	c.source = origin
	err = c.validate()
	return c.mapPaths(func(written string) string { return locate(filepath.Dir(path), written) }), err
}

func parse(path string, text []byte) (*yaml.Node, error) {
	// The parser itself reads UTF-16, which begins with one of these bytes.
	if !utf8.Valid(text) && text[0] < 0xFE {
		text, _ = charmap.Windows1252.NewDecoder().Bytes(text) // every byte has a meaning there
	}
	text = bytes.ReplaceAll(text, []byte("\u00a0"), []byte(" ")) // lines pasted from a web page have no-break spaces
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	var document, second yaml.Node
	err := decoder.Decode(&document)
	switch {
	case errors.Is(err, io.EOF):
		return nil, fault.Errorf("%s: the config is empty; draft one with integrate init", path)
	case err != nil:
		return nil, syntaxFault(path, err)
	case document.Content[0].Kind != yaml.MappingNode:
		return nil, fault.Errorf("%s:%d: this is not a config, which has lines of key: value; draft one with integrate init", path, document.Content[0].Line)
	}
	switch err := decoder.Decode(&second); {
	case err == nil && !isNull(second.Content[0]):
		return nil, fault.Errorf("%s:%d: a second YAML document begins here; keep one analysis to a file", path, second.Line)
	case err != nil && !errors.Is(err, io.EOF):
		return nil, syntaxFault(path, err)
	}
	return document.Content[0], nil
}

var syntaxMessage = regexp.MustCompile(`^yaml: (?:line (\d+): )?(.*)`)

func syntaxFault(path string, err error) error {
	cause := err.Error()
	if parts := syntaxMessage.FindStringSubmatch(cause); parts != nil {
		cause = parts[2]
		if parts[1] != "" {
			path += ":" + parts[1]
		}
	}
	return fault.Errorf("%s: not valid YAML: %s; indent with spaces, not tabs, close each bracket, and put values with a colon or backslash in single quotes", path, cause)
}

// checkVersion comes first: a newer config's keys would otherwise be called misspelt.
func checkVersion(origin source, root *yaml.Node) error {
	node := valueOf(root, "version")
	if node == nil {
		return nil
	}
	if version, err := strconv.Atoi(node.Value); err == nil && (version < 1 || version > Version) {
		return origin.faultAt(node, "version", "config version %d is not one that this program reads; write version: %d, or upgrade integrate", version, Version)
	}
	return nil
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
