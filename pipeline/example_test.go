package pipeline_test

import (
	"context"
	"fmt"
	"log"

	"github.com/integrate/integrate/impute"
	"github.com/integrate/integrate/io/clinical"
	"github.com/integrate/integrate/io/matrix"
	"github.com/integrate/integrate/pipeline"
)

func read(path string) *matrix.Matrix {
	m, _, err := matrix.ReadFile("../testdata/small/"+path, matrix.Options{})
	if err != nil {
		log.Fatal(err)
	}
	return m
}

func outcomes(path string) *clinical.Table {
	table, err := clinical.ReadFile("../testdata/small/"+path, clinical.Options{Unit: "days"})
	if err != nil {
		log.Fatal(err)
	}
	return table
}

// Study A measured genes and miRNA, and study B only genes. Study C arrives later.
func ExampleAnalyse() {
	studies := []pipeline.Study{
		{Name: "A", Assays: map[string]*matrix.Matrix{"mrna": read("A/mrna.tsv"), "mirna": read("A/mirna.tsv")}, Clinical: outcomes("A/clinical.tsv")},
		{Name: "B", Assays: map[string]*matrix.Matrix{"mrna": read("B/mrna.tsv")}, Clinical: outcomes("B/clinical.tsv")},
	}
	analysis, err := pipeline.Analyse(context.Background(), studies, pipeline.Settings{Method: impute.Ridge{}, Survival: true})
	if err != nil {
		log.Fatal(err)
	}
	first := analysis.Accuracy[0]
	fmt.Printf("%s by %s, in %s: R² %.1f\n", first.Assay, first.Method, first.JudgedOn, first.R2)

	later, err := analysis.Model.Apply(pipeline.Study{Assays: map[string]*matrix.Matrix{"mrna": read("C/mrna.tsv")}}, pipeline.ApplyOptions{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(later.Imputed["mirna"].Rows), "miRNAs and a risk for each of", len(later.Risk), "patients")
	// Output:
	// mirna by ridge, in cross-validation: R² 0.9
	// 12 miRNAs and a risk for each of 40 patients
}

func ExampleLoadModel() {
	model, err := pipeline.LoadModel("../testdata/model-v1/smc")
	if err != nil {
		log.Fatal(err)
	}
	cohort := pipeline.Study{Assays: map[string]*matrix.Matrix{"mrna": read("B/mrna.tsv")}}
	prediction, err := model.Apply(cohort, pipeline.ApplyOptions{CentreAs: "B"})
	if err != nil {
		log.Fatal(err)
	}
	imputed := prediction.Imputed["mirna"]
	fmt.Println(imputed.Rows[0], "to", imputed.Rows[11], "for", imputed.Columns[0], "to", imputed.Columns[44])
	// Output: miR-1 to miR-12 for B01 to B45
}
