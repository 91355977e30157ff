package study_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/integrate/integrate/internal/cache"
	"github.com/integrate/integrate/internal/keys"
	"github.com/integrate/integrate/internal/progress"
	"github.com/integrate/integrate/pipeline/internal/config"
	"github.com/integrate/integrate/pipeline/internal/study"
)

// loadTexts loads a study for each map from assays to the text of their files.
func loadTexts(t *testing.T, studies ...map[string]string) ([]*study.Study, error) {
	t.Helper()
	t.Chdir(t.TempDir())
	var sources []study.Source
	for i, assays := range studies {
		spec := config.Study{Name: fmt.Sprint("S", i), Assays: map[string]config.Assay{}}
		for assay, text := range assays {
			if err := os.WriteFile(spec.Name+assay, []byte(text), 0o600); err != nil {
				t.Fatal(err)
			}
			spec.Assays[assay] = config.DefaultAssay(spec.Name + assay)
		}
		sources = append(sources, study.Source{Spec: spec, Main: "mrna"})
	}
	store := cache.Temporary()
	t.Cleanup(func() { store.Close() })
	return study.NewReader(store, keys.Limits{}, progress.Log{}).Load(sources, study.Settings{})
}

func TestRepeatedSamples(t *testing.T) {
	const genes = "gene,a,b\nG1,1,2\nG2,3,5\n"
	for proteins, want := range map[string]string{
		"id,P1,P2,P3\na,0,NA,4\nb,3,4,5\na,0.0,NA,4\n": "[a b] [S0protein: set aside the exact copies of samples: a]",
		"id,a,b,b,b\nP1,1,2,2,2\nP2,3,4,4,4\n":         "[a b] [S0protein: set aside the exact copies of samples: b]",
		"id,P1,P2\na,1,2\nqc,1,3\nb,3,4\nqc,2,3\n":     "[a b] [S0protein: set aside the repeated samples",
		"id,P1,P2\na,1,2\nb,3,4\na,1,2.1\n":            `S0protein:4: sample "a" is repeated`,
	} {
		studies, err := loadTexts(t, map[string]string{"mrna": genes, "protein": proteins})
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(studies[0].Matrix("protein").Samples, studies[0].Warnings)
		}
		if !strings.HasPrefix(got, want) {
			t.Errorf("%q: got %s, want %s", proteins, got, want)
		}
	}
}

func TestTwoPlatformsAreJoinedByTheirOwnSymbols(t *testing.T) {
	studies, err := loadTexts(t,
		map[string]string{"mrna": "ID_REF,IDENTIFIER,a,b\n1_at,G1,1,2\n2_at,G2,3,5\n"},
		map[string]string{"mrna": "ID_REF,IDENTIFIER,c,d\nILMN_1,G2,1,2\nILMN_2,G1,3,5\n"})
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprint(studies[0].Main().Features, studies[1].Main().Features); got != "[G1 G2] [G2 G1]" {
		t.Errorf("got %s", got)
	}
}
