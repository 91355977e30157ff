package keys

// Limits bound what a reader accepts. 0 stands for the default.
type Limits struct {
	LineBytes         int64 `yaml:"line_bytes" help:"Longest line."`
	Rows              int64 `yaml:"rows" help:"Most rows."`
	Columns           int64 `yaml:"columns" help:"Most columns."`
	Cells             int64 `yaml:"cells" help:"Most cells."`
	DecompressedBytes int64 `yaml:"decompressed_bytes" help:"Largest size after decompression."`
}

// LimitsWith returns the limits after overrides such as limits.rows=2e7, for a command that has no config.
func LimitsWith(overrides ...string) (Limits, error) {
	changed, err := With(struct {
		Limits Limits `yaml:"limits"`
	}{}, overrides...)
	return changed.Limits, err
}
