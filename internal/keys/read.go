// Package keys reads YAML into structs whose tags describe the keys. The decoder,
// its messages, --set overrides and the JSON Schema are all made from those tags.
package keys

import (
	"bytes"
	"errors"
	"io"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
	"golang.org/x/text/encoding/charmap"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/words"
)

// Read decodes the text of the file at path, after overrides of the form KEY=VALUE.
// It refuses a version key above newest.
func Read[Document any](path string, text []byte, newest int, overrides ...string) (*Document, Source, error) {
	origin := Source{path: path, lines: map[string]int{}}
	root, err := parse(path, text)
	if err != nil {
		return nil, origin, err
	}
	for _, override := range overrides {
		if err := applyOverride(root, reflect.TypeFor[Document](), override); err != nil {
			return nil, origin, err
		}
	}
	if err := checkVersion(origin, root, newest); err != nil {
		return nil, origin, err
	}
	document := new(Document)
	return document, origin, distinct(origin.decode(root, reflect.ValueOf(document).Elem(), "", ""))
}

// distinct tells once of a fault that aliases repeat, and of no more faults than a person would read.
func distinct(faults error) error {
	const most = 50
	if faults == nil {
		return nil
	}
	lines := pick.Distinct(strings.Split(faults.Error(), "\n"))
	if len(lines) > most {
		lines = append(lines[:most], "and "+words.Count(len(lines)-most, "more fault"))
	}
	return fault.Errorf("%s", strings.Join(lines, "\n"))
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
	return document.Content[0], checkAliases(path, &document)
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
func checkVersion(origin Source, root *yaml.Node, newest int) error {
	node := valueOf(root, "version")
	if node == nil {
		return nil
	}
	if version, err := strconv.Atoi(node.Value); err == nil && (version < 1 || version > newest) {
		return origin.faultAt(node, "version", "config version %d is not one that this program reads; write version: %d, or upgrade integrate", version, newest)
	}
	return nil
}
