package text

import (
	"strings"
	"testing"
)

func TestPlainSamples(t *testing.T) {
	for ids, want := range map[string]string{
		"bam/R-1.sorted.bam bam/R.2.sorted.bam":                                   "R-1 R.2",
		"out/a/Aligned.sortedByCoord.out.bam out/b/Aligned.sortedByCoord.out.bam": "a b",
		"aAligned.out.sam b_Aligned.out.sam":                                      "a b",
		`C:\run\a.hg38.bam C:\run\b.hg38.bam`:                                     "a b",
		"X.home.me.bam.a.bam X.home.me.bam.b.bam":                                 "a b",
		"GSM1_x.CEL.gz GSM2.cel":                                                  "GSM1 GSM2",
		"a_S1_L001_R1_001.fastq.gz b_S2_L001_R1_001.fastq.gz":                     "a b",
		"p_S1.genes.results p_S2.genes.results":                                   "p_S1 p_S2",
		"TCGA.AA.0001.01A.bam TCGA.AA.0002.01A.bam":                               "TCGA.AA.0001.01A TCGA.AA.0002.01A",
		"FPKM.a FPKM.b": "a b",
		"a_S1_L001.bam a_S1_L002.bam b_S2_L001.bam": "",
		"a.bam b":         "",
		"12/2001 13/2001": "",
	} {
		if got := strings.Join(PlainSamples(strings.Fields(ids)), " "); got != want {
			t.Errorf("%s: got %q, want %q", ids, got, want)
		}
	}
}
