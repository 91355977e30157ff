package config

import (
	"encoding/json"
	"io"

	"go.yaml.in/yaml/v3"
)

// Write writes the config with every key spelt out.
func (c *Config) Write(w io.Writer) error {
	encoder := yaml.NewEncoder(w)
	encoder.SetIndent(2)
	if err := encoder.Encode(c); err != nil {
		return err
	}
	return encoder.Close()
}

// MarshalJSON gives the settings under their config keys. Checksums are no setting.
func (c *Config) MarshalJSON() ([]byte, error) {
	var node yaml.Node
	var settings map[string]any
	if err := node.Encode(c); err != nil {
		return nil, err
	}
	if err := node.Decode(&settings); err != nil {
		return nil, err
	}
	delete(settings, "checksums")
	return json.Marshal(settings)
}
