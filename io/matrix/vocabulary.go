package matrix

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/integrate/integrate/io/internal/text"
)

// The names below are compared as text.Key gives them. None is a gene symbol, but for CPM and MAX,
// which count only in company.
var (
	// annotations are columns that describe a feature. Some are numeric, so only their names give them away.
	annotations = text.Set(`hugosymbol entrezgeneid entrezid entrez geneid gene genes symbol genesymbol genename genetype genebiotype
		name description ensemblid ensemblgeneid transcriptids locusid cytoband chr chrom chromosome start end strand length genelength gweight
		hgncsymbol externalgenename genechr genestart geneend genestrand genedescription effectivelength exoniclength width seqnames biotype
		chromosomename startposition endposition position genomiccoordinate mapinfo probeid arrayaddressid gccontent
		codeclass accession plateid qcwarning qcdeviationfrommedian`)
	// symbolHeadings head a column of gene symbols, the surest first.
	symbolHeadings = strings.Fields(`genesymbol hugosymbol hgncsymbol symbol genename externalgenename gene
		genenames pggenes genes identifier`)
	// flagHeadings head a column that marks rows as not to be used.
	flagHeadings = text.Set("reverse decoy contaminant potentialcontaminant onlyidentifiedbysite")
	// statistics are computed from the samples or the features, and are neither.
	statistics = text.Set(`rowsum rowsums colsum colsums rowmean rowmeans colmean colmeans rowtotal columntotal totalcount totalcounts totalreads
		librarysize libsize avg stdev stddev std sd variance minimum maximum min
		basemean log2foldchange foldchange logfc log2fc lfcse stat logcpm aveexpr padj adjpval fdr qvalue
		lod maxlod platelod lloq uloq missingdatafreq`)
	// traits describe a sample, in a further row of the header or a leading column.
	traits = text.Set(`batch group condition class cluster label type sampletype tissue subtype stage grade sex gender age
		plate lane run site center centre cohort study treatment replicate rep timepoint time status event eweight`)

	// proteinMeasures are what the programs of mass spectrometry report, the most processed first.
	proteinMeasures = strings.Fields(`lfqintensity maxlfqintensity pgquantity reporterintensitycorrected
		intensity abundance`)
	// everydayMeasures are those of proteinMeasures that other files use too.
	everydayMeasures = text.Set("intensity abundance")
	// usualMeasures are taken by default where a sample has several, the earliest first.
	usualMeasures = strings.Fields(`readspermillionmirnamapped tpmunstranded normalizedcount rpkm betavalue value
		lfqintensity maxlfqintensity pgquantity reporterintensitycorrected
		avgbeta beta avgsignal signal intensity normalizedreadcount normalizedexpressionvalue tpm fpkm rpm cpm expression expr abundance`)
	otherMeasures = text.Set(`count counts readcount readcounts rawcount rawcounts rawreadcount expectedcount estcounts numreads reads
		normalizedcounts normcounts raw normalized norm scaledestimate unstranded fpkmuq cov coverage
		methylated unmethylated methylatedsignal unmethylatedsignal methylatedintensity unmethylatedintensity signala signalb`)
	// qualities say how good a value is. Those that can mean nothing else are in sureQualities.
	qualities     = text.Set("call abscall flag flags sd se stdev stderr crossmapped length")
	sureQualities = text.Set(`detection detectionp detectionpval detectionpvals detectionpvalue detectionpvalues detectionscore detectioncall detpval detp dabg
		pval pvals pvalue pvalues beadstderr beadstdev avgnbeads nbeads narrays arraystdev minsignal maxsignal`)
)

func isQuality(name string) bool {
	return lettersAmong(name, qualities) || lettersAmong(name, sureQualities)
}

var allMeasures = func() map[string]bool {
	all := text.Set(strings.Join(usualMeasures, " "))
	for _, set := range []map[string]bool{otherMeasures, qualities, sureQualities} {
		maps.Copy(all, set)
	}
	return all
}()

// isMeasure reports whether a name says what kind of value a sample has.
func isMeasure(name string) bool { return lettersAmong(name, allMeasures) }

var proteinMeasureSet = text.Set(strings.Join(proteinMeasures, " "))

func isProteinMeasure(name string) bool { return lettersAmong(name, proteinMeasureSet) }

// lettersAmong is set[text.Key(name)] for a set of words without digits. It allocates
// nothing, as it is asked of every part of every id.
func lettersAmong(name string, set map[string]bool) bool {
	var buffer [32]byte
	key := buffer[:0]
	for i := range len(name) {
		switch c, lower := name[i], name[i]|0x20; {
		case c >= '0' && c <= '9' || c >= utf8.RuneSelf || len(key) == len(buffer):
			return false
		case lower >= 'a' && lower <= 'z':
			key = append(key, lower)
		}
	}
	return len(key) > 1 && set[string(key)]
}

// summaries returns the test for a name of totals or statistics among the given names.
func summaries(names []string) func(name string) bool {
	hasMin := slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, "min") })
	return func(name string) bool {
		if strings.ContainsFunc(name, func(c rune) bool { return c >= '0' && c <= '9' && c != '2' }) {
			return false // as most ids do; of the summaries only log2 has a digit
		}
		key := text.Key(name)
		return text.IsTotal(key) || statistics[key] || hasMin && key == "max"
	}
}

// headsIDs reports whether a column's key says that it holds ids or symbols.
func headsIDs(key string) bool {
	return text.IsIDHeading(key) || slices.Contains(symbolHeadings, key) || idHeadingEnd.MatchString(key)
}

var idHeadingEnd = regexp.MustCompile(`(id|name|symbol|entrez|protein|target)s?$`)

// namesIDs reports whether a corner cell is blank or a usual heading for ids.
func namesIDs(corner string) bool {
	key := text.Key(corner)
	return key == "" || text.IsIDHeading(corner) || annotations[key] || strings.HasSuffix(key, "id")
}
