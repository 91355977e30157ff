package config

// Assay is one matrix of a study.
type Assay struct {
	Path        string `yaml:"path" short:"true" required:"true" help:"The matrix, or a GDC download folder."`
	Log         string `yaml:"log" oneof:"auto none log2 log2p1 mvalue" help:"Transform. auto is log2(x + 1) where the values are too large to be logarithms."`
	Normalise   string `yaml:"normalise" oneof:"auto none cpm logged-cpm tmm quantile rank" help:"Makes whole samples comparable, before the log. auto is cpm for raw counts of unequal depth, and logged-cpm for log2(count + 1)."`
	Samples     string `yaml:"samples" oneof:"auto columns rows" help:"Where the samples are."`
	Missing     string `yaml:"missing" oneof:"gap zero" help:"zero reads a missing cell as undetected."`
	NA          string `yaml:"na,omitempty" help:"What else stands for a missing value: a word or a number, or several as A|B."`
	ID          string `yaml:"id,omitempty" help:"Column that names the rows, if not the first that can."`
	Map         string `yaml:"map,omitempty" help:"Table from probes or ids to the names that the other studies use."`
	Aliases     string `yaml:"aliases,omitempty" help:"HGNC's complete set, miRBase's aliases or two columns, to rename old symbols and accessions."`
	Match       string `yaml:"match,omitempty" oneof:"mirna-stem" help:"Join precursor, mature and older miRNA names by rule."`
	Value       string `yaml:"value,omitempty" help:"Which measure to take where a file has several per sample."`
	SampleSheet string `yaml:"sample_sheet,omitempty" help:"Sample sheet of a GDC download, if not in its folder."`
	Sheet       string `yaml:"sheet,omitempty" help:"Sheet of a workbook."`
	Decimal     string `yaml:"decimal,omitempty" oneof:"point comma" help:"Decimal mark, where the file leaves it open."`
}

// DefaultAssay is the matrix at path with everything left to detection.
func DefaultAssay(path string) Assay {
	return Assay{Path: path, Log: "auto", Normalise: "auto", Samples: "auto", Missing: "gap"}
}

// SetDefaults leaves everything to detection.
func (a *Assay) SetDefaults() { *a = DefaultAssay("") }
