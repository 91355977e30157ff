package config

// Physical returns a copy whose paths are absolute and pass through no link, so that each file has one name.
func (c *Config) Physical() *Config { return c.mapPaths(physical) }

// InputPaths lists the paths that the config names for reading, as they are written.
func (c *Config) InputPaths() (paths []string) {
	inputs := *c
	inputs.Output = ""
	inputs.Checksums = nil
	inputs.mapPaths(func(path string) string {
		paths = append(paths, path)
		return path
	})
	return paths
}
