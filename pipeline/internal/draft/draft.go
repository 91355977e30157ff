// Package draft writes a first config for a folder that has one subfolder per study.
package draft

import (
	_ "embed"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"text/template"

	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/progress"
	"github.com/integrate/integrate/internal/words"
)

//go:embed config.yaml.tmpl
var configTemplate string

// Draft is a config's text, and what its author must still look at.
type Draft struct {
	Text     string
	Studies  int
	Warnings []string
}

// From looks at the files below dir. The draft's paths are right for a config that lies in configDir.
func From(dir, configDir string, log progress.Log) (*Draft, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, fault.Errorf("%w; name a folder with one subfolder per study", err)
	}
	entries = slices.DeleteFunc(entries, func(entry os.DirEntry) bool { return !mayBeStudy(filepath.Join(dir, entry.Name())) })
	step := log.Start("Looking at "+words.Count(len(entries), "folder"), len(entries))
	defer step.End()
	d := new(Draft)
	var studies []*folder
	for _, entry := range entries {
		f, err := survey(dir, entry.Name())
		if err != nil {
			return nil, fault.Mark(err)
		}
		d.noteDoubts(f)
		if f.hasMatrix() {
			studies = append(studies, f)
		}
		step.Advance()
	}
	if len(studies) == 0 {
		return d, fault.Errorf("%s: no subfolder has a matrix; put each study's files in a subfolder of their own", dir)
	}
	reconcile(studies)
	for _, f := range studies {
		if f.LeftOut == "" {
			d.Studies++
		} else {
			d.Warnings = append(d.Warnings, "study "+f.Name+" is commented out: "+f.LeftOut)
		}
	}
	if !slices.ContainsFunc(studies, (*folder).Donates) {
		d.Warnings = append(d.Warnings, nothingToImpute(studies))
	}
	d.Text, err = render(studies, prefix(dir, configDir))
	return d, err
}

func nothingToImpute(studies []*folder) string {
	const cause = "no study has two assays of the same samples, so nothing is imputed"
	if slices.ContainsFunc(studies, func(f *folder) bool { return f.LeftOut == "" && f.hasOutcomes() }) {
		return cause + ", and the run only models survival"
	}
	return cause + ", and none has outcomes yet; a run needs one or the other"
}

// mayBeStudy is false for files, hidden folders and folders of results.
func mayBeStudy(path string) bool {
	info, err := os.Stat(path)
	_, resultsErr := os.Stat(filepath.Join(path, "layout.tsv"))
	return err == nil && info.IsDir() && !strings.HasPrefix(filepath.Base(path), ".") && resultsErr != nil
}

func (d *Draft) noteDoubts(f *folder) {
	for _, reason := range f.Unused {
		d.Warnings = append(d.Warnings, "not used: "+reason)
	}
	if !f.hasMatrix() {
		d.Warnings = append(d.Warnings, fmt.Sprintf("folder %s is left out: it has no matrix", f.Name))
	} else if f.Clinical != nil && f.Clinical.Question != "" {
		d.Warnings = append(d.Warnings, "commented out until you answer: "+f.Clinical.Question)
	}
}

func (f *folder) hasMatrix() bool { return len(f.Assays) > 0 }

// Donates reports whether the study has an assay to impute.
func (f *folder) Donates() bool { return len(f.Assays) > 1 }

func (f *folder) hasOutcomes() bool { return f.Clinical != nil && f.Clinical.Question == "" }

func prefix(dir, configDir string) string {
	from, _ := filepath.Abs(configDir)
	to, _ := filepath.Abs(dir)
	if relative, err := filepath.Rel(from, to); err == nil {
		return relative
	}
	return to
}

var plainText = regexp.MustCompile(`^[A-Za-z_][\w./-]*$`)

func quote(text string) string {
	if plainText.MatchString(text) && !strings.EqualFold(text, "null") {
		return text
	}
	return strconv.Quote(text)
}

// usualHorizons gives those of 1, 3 and 5 years by which some patients have had the event, and past which enough
// are still followed for an AUC.
func usualHorizons(studies []*folder) (horizons []string) {
	const daysInYear, fewestEvents, leastShareAtRisk = 365.25, 5, 0.1
	days := pick.Flat(studies, func(f *folder) []float64 { return f.Clinical.table.Days })
	isEvent := pick.Flat(studies, func(f *folder) []bool { return f.Clinical.table.Event })
	for _, years := range []float64{1, 3, 5} {
		events, atRisk := 0, 0
		for i, day := range days {
			if day > years*daysInYear {
				atRisk++
			} else if isEvent[i] {
				events++
			}
		}
		if events >= fewestEvents && float64(atRisk) >= leastShareAtRisk*float64(len(days)) {
			horizons = append(horizons, fmt.Sprintf("%gy", years))
		}
	}
	return horizons
}

func render(all []*folder, prefix string) (string, error) {
	studies := slices.DeleteFunc(slices.Clone(all), func(f *folder) bool { return f.LeftOut != "" })
	recipientHasOutcomes := slices.ContainsFunc(studies, func(f *folder) bool { return !f.Donates() && f.hasOutcomes() })
	withOutcomes := pick.Where(studies, (*folder).hasOutcomes)
	page, err := template.New("").Funcs(template.FuncMap{
		"quote": quote,
		"path":  func(path string) string { return quote(filepath.ToSlash(filepath.Join(prefix, path))) },
		"line":  func(text string) string { return strings.Join(strings.Fields(text), " ") },
	}).Parse(configTemplate)
	if err != nil {
		return "", err
	}
	var text strings.Builder
	// Without other recipients, only a holdout gives the analysis someone to impute and to model.
	err = page.Execute(&text, map[string]any{
		"Studies":      all,
		"Imputes":      slices.ContainsFunc(studies, (*folder).Donates),
		"NeedsHoldout": !recipientHasOutcomes,
		"Survival":     len(withOutcomes) > 0,
		"Horizons":     strings.Join(usualHorizons(withOutcomes), ", "),
	})
	return text.String(), err
}
