package text

import (
	"regexp"
	"slices"
	"strings"
)

const (
	fileKinds = `bam|sam|cram|cel|chp|idat|gpr|rcc|fastq|fq|sf|h5|tsv|csv|txt|tab|results|counts?|quant`
	fileSteps = `sorted|sort|dedup|markdup|rmdup|trimmed|filtered|genes|isoforms|htseq|out|gz|bz2|xz|zst`
)

var (
	fileEnding = regexp.MustCompile(`(?i)\.(` + fileKinds + `)(\.(gz|bz2|xz|zst))?$`)
	// fileTail is what aligners, counters and Illumina's converter append to the name of a sample.
	fileTail = regexp.MustCompile(`(?i)([._-](` + fileKinds + `|` + fileSteps + `)|[._-]?(Aligned(\.sortedByCoord|\.toTranscriptome)?|ReadsPerGene)\.out|_S\d+(_L\d{3}(_R[12])?(_001)?|_R[12]_001))+$`)
	// dottedFolders is the start of a path whose slashes R has turned into dots.
	dottedFolders = regexp.MustCompile(`(?i)^(.*\.)?(bams?|star|hisat2?|align[a-z]*|mapp[a-z]+|results?|data|out|output)\.`)
	geoAccession  = regexp.MustCompile(`^(GSM\d+)[._-].*`)
)

// SamplesOfFiles returns the names of the samples where ids are the paths or names of their files,
// such as bam/R01.sorted.bam, or nil. It returns nil too if two samples would get one name.
func SamplesOfFiles(ids []string) []string {
	isFile := func(id string) bool { return fileEnding.MatchString(id) || strings.HasPrefix(id, "/") }
	if len(ids) < 2 || slices.ContainsFunc(ids, func(id string) bool { return !isFile(id) }) {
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

// trimShared drops what is left of the folders and of the steps of a pipeline, and what follows a GEO accession.
func trimShared(names []string) []string {
	trimAll := func(cut func(string, string) (string, bool), part string) bool {
		trimmed := make([]string, len(names))
		for i, name := range names {
			var found bool
			if trimmed[i], found = cut(name, part); !found || part == "" {
				return false
			}
		}
		names = trimmed
		return true
	}
	trimAll(strings.CutPrefix, dottedFolders.FindString(names[0]))
	for more := true; more; {
		step := names[0][strings.LastIndexByte(names[0], '.')+1:]
		more = len(step) > 1 && step[0] > '9' && trimAll(strings.CutSuffix, "."+step)
	}
	for i, name := range names {
		names[i] = geoAccession.ReplaceAllString(name, "$1")
	}
	return names
}

func ifDistinct(names []string) []string {
	sorted := slices.Compact(slices.Sorted(slices.Values(names)))
	if len(sorted) < len(names) || sorted[0] == "" {
		return nil
	}
	return names
}
