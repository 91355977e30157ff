package matrix_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/integrate/integrate/io/matrix"
)

// reports hold twoByTwo as instruments' programs lay it out. The values are invented.
var reports = map[string]struct {
	content string
	options matrix.Options
	said    string
}{
	"classes first": {
		content: "CodeClass,Name,Accession,s1,s2\nEndogenous,A,n1,1.5,NA\nEndogenous,B,n2,-2,300\n",
		said:    `named by "Name"`,
	},
	"chromosomes first": {
		content: "chr,start,end,note,gene,s1,s2\nchr1,1,5,x,A,1.5,NA\nchr1,7,9,y,B,-2,300\n",
		said:    `named by "gene"`,
	},
	"ids by name": {
		content: "probe,locus,s1,s2\np1,A,1.5,NA\np2,B,-2,300\n",
		options: matrix.Options{ID: "Locus"},
		said:    "{column probe text",
	},
	"symbols under any heading": {
		content: "ID_REF,what,s1,s2\nA,TP1,1.5,NA\nB,TP2,-2,300\n",
		said:    "[TP1 TP2]",
	},
	"MaxQuant": {
		content: "Protein IDs,Peptide counts (all),Score,Peptides s1,Peptides s2,Intensity,Intensity s1,Intensity s2," +
			"LFQ intensity s1,LFQ intensity s2,Reverse,Potential contaminant,id\n" +
			"A,4,9,1,1,8,7,7,1.5,0,,,0\nC,1,9,1,1,8,7,7,7,7,,+,1\nB,7;3,9,1,1,8,7,7,-2,300,,,2\nD,1,9,1,1,8,7,7,7,7,+,,3\n",
		options: matrix.Options{NA: "0"},
		said:    `{feature C marked in column "Potential contaminant"}`,
	},
	"MaxQuant without LFQ": {
		content: "Protein IDs,Score,Peptides s1,Peptides s2,Intensity s1,Intensity s2\nA,9,1,1,1.5,NA\nB,9,1,1,-2,300\n",
		said:    `took "Intensity"`,
	},
	"another family": {
		content: "Protein,iBAQ s1,iBAQ s2,LFQ intensity s1,LFQ intensity s2\nA,1.5,NA,7,7\nB,-2,300,7,7\n",
		options: matrix.Options{Value: "iBAQ"},
		said:    `took "iBAQ"`,
	},
	"FragPipe": {
		content: "Protein,Coverage,s1 Spectral Count,s2 Spectral Count,s1 Intensity,s2 Intensity," +
			"s1 MaxLFQ Intensity,s2 MaxLFQ Intensity\nA,9,1,1,7,7,1.5,NA\nB,9,1,1,7,7,-2,300\n",
		said: `took "MaxLFQ Intensity"`,
	},
	"a family that the user names": {
		content: "Compound,Mass,Area: s1,Area: s2,RT: s1,RT: s2\nA,9,1.5,NA,7,7\nB,9,-2,300,7,7\n",
		options: matrix.Options{Value: "Area"},
		said:    "{column Mass an annotation",
	},
	"Spectronaut": {
		content: "PG.Genes,PG.Qvalue,[1] s1.raw.PG.Quantity,[2] s2.htrms.PG.Quantity\nA,0,1.5,Filtered\nB,0,-2,300\n",
		said:    `"[1] s1.raw" to "s1"`,
	},
	"DIA-NN": {
		content: "Genes,D:\\runs\\s1.d,D:\\runs\\s2.d\nA,1.5,\nB,-2,300\n",
		said:    "shortened",
	},
	"Olink": {
		content: "Panel,P,P,P\nAssay,s1,s2,Plate ID\nOlinkID,O1,O2,\n,,,\nA,1.5,,p1\nB,-2,300,p1\n,,,\n" +
			"Missing Data freq.,0%,50%,\nLOD,1,1,\nNormalization,Intensity,Intensity,\n",
		said: "{feature Normalization a row of words below",
	},
	"the user's words for a gap": {
		content: "id,s1,s2\nA,1.5,<LOD\nB,-2,300\n",
		options: matrix.Options{NA: "BLQ|<lod"},
	},
	"the user's number for a gap": {
		content: "id,s1,s2\nA,1.5,-99.0\nB,-2,300\n",
		options: matrix.Options{NA: "-99"},
	},
}

func TestReportsOfInstruments(t *testing.T) {
	for name, c := range reports {
		wantTwoByTwo(t, name, c.content, c.options, c.said)
	}
}

func TestWhatOnlyResemblesAReportIsKept(t *testing.T) {
	for content, want := range map[string]string{
		"gene,probe,s1\nA,p1,1\nA,p2,2\nA,p3,3\n":                "[A A A] [s1] [1 2 3]",
		"id,a_intensity,b_intensity,c\nA,1,2,3\n":                "[A] [a_intensity b_intensity c] [1 2 3]",
		"id,p1_norm,p2_norm,p1_tumour,p2_tumour\nA,1,2,3,4\n":    "[A] [p1_norm p2_norm p1_tumour p2_tumour] [1 2 3 4]",
		"id,s1,reverse\nA,1,2\n":                                 "[A] [s1 reverse] [1 2]",
		"Panel,P,P,Q,Q\nAssay,A,B,A,C\ns1,1,2,3,4\ns2,5,6,7,8\n": "[s1 s2] [A B A C] [1 2 3 4 5 6 7 8]",
	} {
		if m, _, err := read(content, matrix.Options{}); err != nil || show(m) != want {
			t.Errorf("%q: got %v, %v", content, m, err)
		}
	}
}

func TestWordsAmongValuesAreRefused(t *testing.T) {
	const top = "id,s1,s2\nA,1,2\n"
	for content, want := range map[string]string{
		top + "B,BLQ,2\n":                       `f:3: column 2 ("s1"): "BLQ" is not a number`,
		top + "B,BLQ,BLQ\nC,1,2\n":              `set na: "BLQ"`,
		top + "B,BLQ,BLQ\nC,1\n":                "f:3:",
		top + strings.Repeat("B,BLQ,BLQ\n", 11): "f:3:",
	} {
		if _, _, err := read(content, matrix.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", content, err, want)
		}
	}
}

func TestZerosAmongIntensitiesGetAWarning(t *testing.T) {
	for content, want := range map[string]bool{
		"id,s1,s2\nA,0,250000\nB,81000,90000\n": true,
		"id,s1,s2\nA,0,250000\nB,3,90000\n":     false,
		"id,s1,s2\nA,0,0\nB,0,0\n":              false,
	} {
		_, info, err := read(content, matrix.Options{})
		if err != nil || strings.Contains(fmt.Sprint(info.Warnings), "set na: 0") != want {
			t.Errorf("%q: got %v, %v", content, info, err)
		}
	}
}

func TestACartPackedOnAMac(t *testing.T) {
	const one, two = "00000000-0000-4000-8000-000000000001", "00000000-0000-4000-8000-000000000002"
	var members []string
	for _, hidden := range []string{"._gdc", "gdc/.DS_Store", "gdc/._.DS_Store", "__MACOSX/gdc/x", "gdc/" + one + "/._c.tsv"} {
		members = append(members, hidden, "\x00\x05")
	}
	members = append(members, "gdc/"+one+"/c.tsv", star("1.5", "-2"), "gdc/"+two+"/c.tsv", star("NA", "300"))
	folder := t.TempDir()
	saved(t, folder, "cart.zip", inZip(t, members...))
	saved(t, folder, "sheet.tsv", "File ID\tFile Name\tSample ID\n"+one+"\tc.tsv\ts1\n"+two+"\tc.tsv\ts2\n")
	if m, _, err := matrix.ReadFile(folder, matrix.Options{}); err != nil || show(m) != twoByTwo {
		t.Errorf("got %v, %v", m, err)
	}
}
