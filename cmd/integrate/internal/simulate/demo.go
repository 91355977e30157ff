package simulate

import (
	_ "embed"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/integrate/integrate/internal/fault"
)

//go:embed demo_config.yaml
var demoConfig string // a format that takes the seed

const configName = "config.yaml"

// The sizes of the paper's application, and genes that some platform lacks.
const (
	sharedGenes   = 426
	unsharedGenes = 120
	miRNAs        = 799
	heldOut       = 322
)

type demoStudy struct {
	name       string
	samples    int
	hasMiRNA   bool
	medianDays float64 // the survival of an average patient
}

var demoStudies = []demoStudy{
	{"SYN-A", 552, true, 1350},
	{"SYN-B", 285, false, 1500},
	{"SYN-C", 185, false, 1250},
	{"SYN-D", 126, false, 1650},
}

// A factor is a standard normal trait of a patient. Its effect on each gene and
// miRNA is drawn with the given standard deviation, in log2 units.
type factor struct{ genes, miRNAs, logHazard float64 }

// The first factor is what a gene score finds. The next two are plain in miRNA
// but spread too thinly over the genes for a screen of single genes, which is
// when imputing helps. The rest have no bearing on survival.
var demoFactors = []factor{
	{genes: 0.55, miRNAs: 0.10, logHazard: 0.45},
	{genes: 0.14, miRNAs: 0.50, logHazard: 0.40},
	{genes: 0.14, miRNAs: 0.40, logHazard: -0.25},
	{genes: 0.40, miRNAs: 0.25},
	{genes: 0.30, miRNAs: 0.20},
	{genes: 0.25, miRNAs: 0.20},
}

// Standard deviations in log2 units.
const (
	measurementNoise = 0.7
	batchShift       = 0.8
)

type feature struct {
	name     string
	level    float64
	loadings []float64
}

type patient struct {
	name    string
	factors []float64
}

// WriteDemo writes four synthetic studies, a subfolder each, and their config
// into dir, and returns the config's path. It replaces an earlier demo, but
// refuses a folder whose config someone has written or edited.
func WriteDemo(dir string, seed uint64) (configPath string, err error) {
	configPath = filepath.Join(dir, configName)
	if existing, err := os.ReadFile(configPath); err == nil && !isDemoConfig(string(existing)) {
		return "", fault.Errorf("%s is not the demo's own config, and would be replaced; give another folder, or analyse it with: integrate run %[1]s", configPath)
	}
	random := rand.New(rand.NewPCG(seed, 0))
	genes := drawFeatures(random, "SYNG%03d", sharedGenes+unsharedGenes, func(f factor) float64 { return f.genes })
	targets := drawFeatures(random, "syn-miR-%03d", miRNAs, func(f factor) float64 { return f.miRNAs })
	for k, study := range demoStudies {
		patients := study.drawPatients(random)
		files := map[string][]byte{
			"mrna.tsv":     assayTable(random, "gene", platform(genes, k), patients),
			"clinical.tsv": study.clinicalTable(random, patients),
		}
		if study.hasMiRNA {
			files["mirna.tsv"] = assayTable(random, "mirna", targets, patients)
			files["holdout.txt"] = holdoutList(random, patients)
		}
		if err := writeFiles(filepath.Join(dir, study.name), files); err != nil {
			return "", err
		}
	}
	if err := writeFiles(dir, map[string][]byte{configName: fmt.Appendf(nil, demoConfig, seed)}); err != nil {
		return "", err
	}
	return configPath, nil
}

func isDemoConfig(text string) bool {
	_, fromSeed, _ := strings.Cut(text, "\nseed: ")
	var seed uint64
	_, err := fmt.Sscan(fromSeed, &seed)
	return err == nil && text == fmt.Sprintf(demoConfig, seed)
}

func writeFiles(dir string, files map[string][]byte) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return fault.Errorf("%w; give a folder that you can write to", err)
	}
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(dir, name), content, 0o666); err != nil {
			return err
		}
	}
	return nil
}

func drawFeatures(random *rand.Rand, nameFormat string, count int, strength func(factor) float64) []feature {
	features := make([]feature, count)
	for i := range features {
		features[i] = feature{name: fmt.Sprintf(nameFormat, i+1), level: 6 + 5*random.Float64()}
		for _, f := range demoFactors {
			features[i].loadings = append(features[i].loadings, strength(f)*random.NormFloat64())
		}
	}
	return features
}

// platform returns the genes that a study measures. Each unshared gene is absent
// from exactly one study.
func platform(genes []feature, study int) []feature {
	measured := slices.Clone(genes[:sharedGenes])
	for i, gene := range genes[sharedGenes:] {
		if i%len(demoStudies) != study {
			measured = append(measured, gene)
		}
	}
	return measured
}

func (s demoStudy) drawPatients(random *rand.Rand) []patient {
	patients := make([]patient, s.samples)
	for i := range patients {
		patients[i].name = fmt.Sprintf("%s-%03d", s.name, i+1)
		for range demoFactors {
			patients[i].factors = append(patients[i].factors, random.NormFloat64())
		}
	}
	return patients
}

// assayTable has a row of unlogged counts for each feature.
func assayTable(random *rand.Rand, corner string, features []feature, patients []patient) []byte {
	text := []byte(corner)
	for _, p := range patients {
		text = append(append(text, '\t'), p.name...)
	}
	for _, f := range features {
		text = append(append(text, '\n'), f.name...)
		level := f.level + batchShift*random.NormFloat64()
		for _, p := range patients {
			logged := level + floats.Dot(f.loadings, p.factors) + measurementNoise*random.NormFloat64()
			text = strconv.AppendInt(append(text, '\t'), int64(math.Round(math.Exp2(logged))), 10)
		}
	}
	return append(text, '\n')
}

// clinicalTable has Weibull survival times, censored after one to ten years.
func (s demoStudy) clinicalTable(random *rand.Rand, patients []patient) []byte {
	const shape, meanAge, perYear, perStage = 1.3, 60, 0.02, 0.2
	stages := []string{"II", "III", "IV"}
	text := []byte("sample\ttime\tevent\tage\tstage\n")
	for _, p := range patients {
		age := math.Round(min(89, max(30, meanAge+10*random.NormFloat64())))
		stage := random.IntN(2) + random.IntN(2)
		risk := perYear*(age-meanAge) + perStage*float64(stage-1)
		for k, f := range demoFactors {
			risk += f.logHazard * p.factors[k]
		}
		death := s.medianDays * math.Pow(random.ExpFloat64()/(math.Ln2*math.Exp(risk)), 1/shape)
		time, event := 365*(1+9*random.Float64()), 0
		if death <= time {
			time, event = death, 1
		}
		text = fmt.Appendf(text, "%s\t%.0f\t%d\t%.0f\t%s\n", p.name, math.Ceil(time), event, age, stages[stage])
	}
	return text
}

func holdoutList(random *rand.Rand, patients []patient) []byte {
	var names []string
	for _, i := range random.Perm(len(patients))[:heldOut] {
		names = append(names, patients[i].name+"\n")
	}
	slices.Sort(names)
	return []byte(strings.Join(names, ""))
}
