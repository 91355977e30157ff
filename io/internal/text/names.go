package text

import (
	"regexp"
	"slices"
	"strings"
)

const (
	fileKinds = `bam|sam|cram|cel|chp|idat|gpr|rcc|fastq|fq|sf|h5|tsv|csv|txt|tab|results|counts?|quant`
	fileSteps = `sorted|sort|dedup|markdup|rmdup|trimmed|filtered|genes|isoforms|htseq|out|gz|bz2|xz|zst`
	measures  = `tpm|fpkm|rpkm|cpm|rpm|((raw|read|expected|normalized)[._ ]?)?counts?|avg[._ ]signal|avg[._ ]beta`
)

var (
	measureAfter  = regexp.MustCompile(`(?i)[._ -](` + measures + `)$`)
	measureBefore = regexp.MustCompile(`(?i)^(` + measures + `)[._ -]`)
	fileEnding    = regexp.MustCompile(`(?i)\.(` + fileKinds + `)(\.(gz|bz2|xz|zst))?$`)
	// fileTail is what aligners, counters and Illumina's converter append to the name of a sample.
	fileTail = regexp.MustCompile(`(?i)([._-](` + fileKinds + `|` + fileSteps + `)|[._-]?(Aligned(\.sortedByCoord|\.toTranscriptome)?|ReadsPerGene)\.out|_S\d+(_L\d{3}(_R[12])?(_001)?|_R[12]_001))+$`)
	// dottedFolders is the start of a path whose slashes R has turned into dots.
	dottedFolders = regexp.MustCompile(`(?i)^(.*\.)?(bams?|star|hisat2?|align[a-z]*|mapp[a-z]+|results?|data|out|output)\.`)
	// A mass spectrometer's run is named by its file, and Spectronaut numbers it: "[1] d01.raw", or X.1..d01.raw in R.
	runNumber = regexp.MustCompile(`^(\[\d+\] |X\.\d+\.\.)`)
	runFile   = regexp.MustCompile(`^(?:.*[/\\])?(.+)\.(?:d|(?i:raw|wiff2?|mzml|htrms|dia))$`)

	geoAccession = regexp.MustCompile(`^(GSM\d+)[._-].*`)
)

// PlainSamples returns the names of the samples where all ids are those of their files (bam/R01.sorted.bam)
// or carry one measure (R01_TPM), or nil. It returns nil too if two samples would get one name.
func PlainSamples(ids []string) []string {
	if len(ids) < 2 {
		return nil
	}
	if names := plainRuns(ids); names != nil {
		return ifDistinct(names)
	}
	if names, found := cutAll(ids, strings.CutSuffix, measureAfter.FindString(ids[0])); found {
		return ifDistinct(names)
	}
	if names, found := cutAll(ids, strings.CutPrefix, measureBefore.FindString(ids[0])); found {
		return ifDistinct(names)
	}
	if slices.ContainsFunc(ids, func(id string) bool { return !fileEnding.MatchString(id) && !strings.HasPrefix(id, "/") }) {
		return nil
	}
	// The name is the file's or, where all files have the same, that of the nearest folder that tells them apart.
	for up := 1; ; up++ {
		names := make([]string, len(ids))
		for i, id := range ids {
			parts := strings.FieldsFunc(id, func(r rune) bool { return r == '/' || r == '\\' })
			if up > len(parts) {
				return nil
			}
			names[i] = fileTail.ReplaceAllString(parts[len(parts)-up], "")
		}
		if slices.ContainsFunc(names, func(name string) bool { return name != names[0] }) {
			return ifDistinct(trimShared(names))
		}
	}
}

// plainRuns returns the names of the samples where all ids are those of runs, or nil.
func plainRuns(ids []string) (names []string) {
	for _, id := range ids {
		if !runNumber.MatchString(id) && !runFile.MatchString(id) {
			return nil
		}
		names = append(names, runFile.ReplaceAllString(runNumber.ReplaceAllString(id, ""), "$1"))
	}
	return names
}

// trimShared drops what is left of the folders and of the steps of a pipeline, and what follows a GEO accession.
func trimShared(names []string) []string {
	names, _ = cutAll(names, strings.CutPrefix, dottedFolders.FindString(names[0]))
	for more := true; more; {
		step := names[0][strings.LastIndexByte(names[0], '.')+1:]
		if more = len(step) > 1 && step[0] > '9'; more {
			names, more = cutAll(names, strings.CutSuffix, "."+step)
		}
	}
	for i, name := range names {
		names[i] = geoAccession.ReplaceAllString(name, "$1")
	}
	return names
}

// cutAll cuts a part off every name if all have it, and else returns them as they are.
func cutAll(names []string, cut func(string, string) (string, bool), part string) (_ []string, found bool) {
	if part == "" {
		return names, false
	}
	shorter := make([]string, len(names))
	for i, name := range names {
		if shorter[i], found = cut(name, part); !found {
			return names, false
		}
	}
	return shorter, true
}

func ifDistinct(names []string) []string {
	sorted := slices.Compact(slices.Sorted(slices.Values(names)))
	if len(sorted) < len(names) || sorted[0] == "" {
		return nil
	}
	return names
}
