package matrix_test

import (
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/integrate/integrate/io/matrix"
)

func ExampleRead() {
	const file = `gene_id;gene_name;bam/P1.bam;bam/P2.bam;Total
ENSG01;TP53;1,5;2;3,5
ENSG02;EGFR;NA;4;4
`
	m, info, err := matrix.Read(strings.NewReader(file), "counts.csv", matrix.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(info.Layout)
	fmt.Println(m.Rows, info.Symbols, m.Columns, m.Values)
	for _, aside := range info.SetAside {
		fmt.Println(aside.ID+":", aside.Reason)
	}
	// Output:
	// semicolons, decimal commas
	// [ENSG01 ENSG02] [TP53 EGFR] [P1 P2] [1.5 2 NaN 4]
	// gene_name: an annotation, not a measurement
	// Total: totals or other statistics, not a measurement
}

func ExampleWriter() {
	w := matrix.NewTSVWriter(os.Stdout, "gene", []string{"P1", "P2"})
	for i, gene := range []string{"TP53", "EGFR"} {
		if err := w.WriteRows([]string{gene}, []float64{float64(i), 0.5}); err != nil {
			log.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// gene	P1	P2
	// TP53	0	0.5
	// EGFR	1	0.5
}
