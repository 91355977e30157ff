package draft

import (
	"cmp"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/integrate/integrate/io/clinical"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/io/matrix"
	"github.com/integrate/integrate/io/table"
)

const anchor = "mrna"

// folder is what one study's files turned out to be. Paths are relative to the config.
type folder struct {
	Name     string
	Assays   []assay
	Clinical *outcomes
	Holdout  string
	Unused   []string // each with the reason

	annotation string
}

type assay struct {
	Name, Path, Map string
	Undetected      bool // missing cells look like values below detection

	ids []string // of both axes, since the orientation is not settled yet
}

type outcomes struct {
	Path, Time, Event, Unit string
	Question                string // what the reader could not settle
}

var (
	clinicalName   = regexp.MustCompile(`(?i)clin|surv|pheno|outcome|patient`)
	annotationName = regexp.MustCompile(`(?i)annot|probe|platform|^gpl\d+|(^|[^a-z])map([^a-z]|$)`)
	holdoutName    = regexp.MustCompile(`(?i)hold.?out|held.?out`)

	// The kinds of assay, by their features' ids or else by the file's name.
	kinds = []struct {
		name     string
		id, file *regexp.Regexp
	}{
		{"mirna", regexp.MustCompile(`(?i)^MIMAT\d|(^|[-.])(mir|let)[-.]`), regexp.MustCompile(`(?i)mir|micro.?rna`)},
		{"methylation", regexp.MustCompile(`^cg\d{6}`), regexp.MustCompile(`(?i)meth`)},
		{"protein", nil, regexp.MustCompile(`(?i)rppa|prote`)},
		{"cnv", nil, regexp.MustCompile(`(?i)cnv|cna|gistic|copy.?number`)},
		{anchor, nil, regexp.MustCompile(`(?i)rna|gene|expr`)},
	}
)

// survey reads every file of one study's folder, to see what it holds.
func survey(root, name string) (folder, error) {
	f := folder{Name: name}
	if _, err := matrix.Files(filepath.Join(root, name), matrix.Options{}); err == nil {
		f.classifyDownload(root, name)
	}
	entries, err := os.ReadDir(filepath.Join(root, name))
	for _, entry := range entries {
		// The other subfolders of a GDC download hold one sample each.
		if !strings.HasPrefix(entry.Name(), ".") && (!f.has(name) || !entry.IsDir()) {
			f.classify(root, name+"/"+entry.Name())
		}
	}
	f.nameAssays()
	return f, err
}

func (f *folder) has(path string) bool {
	return slices.ContainsFunc(f.Assays, func(a assay) bool { return a.Path == path })
}

func (f *folder) classifyDownload(root, path string) {
	if m, _, err := matrix.ReadFile(filepath.Join(root, path), matrix.Options{}); err == nil {
		f.Assays = append(f.Assays, newAssay(path, m))
	}
}

func (f *folder) classify(root, path string) {
	full, name := filepath.Join(root, path), filepath.Base(path)
	switch {
	case holdoutName.MatchString(name) && f.Holdout == "":
		f.Holdout = path
		return
	case strings.Contains(strings.ToLower(name), "sample_sheet"):
		return // read with its download
	case annotationName.MatchString(name) && !clinicalName.MatchString(name):
		if _, err := ident.ReadMap(full, table.Options{}); err == nil {
			f.annotation = path
			return
		}
	}
	m, _, matrixErr := matrix.ReadFile(full, matrix.Options{})
	isSeries := strings.Contains(name, "series_matrix")
	// A table of numeric outcomes also reads as a matrix, but a narrow one.
	if matrixErr != nil || isSeries || clinicalName.MatchString(name) || min(len(m.Rows), len(m.Columns)) < 20 {
		if f.addClinical(full, path) && !isSeries {
			return
		}
	}
	if matrixErr != nil {
		f.Unused = append(f.Unused, strings.Replace(matrixErr.Error(), full, path, 1))
		return
	}
	f.Assays = append(f.Assays, newAssay(path, m))
}

// addClinical reports whether the file is a clinical table. Of several, the first that reads is kept.
func (f *folder) addClinical(full, path string) bool {
	found := &outcomes{Path: path}
	if t, err := clinical.ReadFile(full, clinical.Options{}); err == nil {
		found.Time, found.Event = t.Detected.Time, t.Detected.Event
		if len(t.Warnings) == 0 { // else the unit may be a guess, which a run must go on warning of
			found.Unit = t.Detected.Unit
		}
	} else if clinicalName.MatchString(filepath.Base(path)) {
		found.Question = strings.Replace(err.Error(), full, path, 1)
	} else {
		return false
	}
	if f.Clinical == nil || f.Clinical.Question != "" && found.Question == "" {
		f.Clinical, found = found, f.Clinical
	}
	if found != nil {
		f.Unused = append(f.Unused, found.Path+": a second clinical table")
	}
	return true
}

func newAssay(path string, m *matrix.Matrix) assay {
	a := assay{Path: path, ids: slices.Concat(m.Rows, m.Columns)}
	gaps, positive := 0, true
	for _, value := range m.Values {
		if math.IsNaN(value) {
			gaps++
		}
		positive = positive && !(value <= 0)
	}
	a.Name = kindOf(path, m)
	a.Undetected = a.Name == "mirna" && positive && 5*gaps > len(m.Values)
	return a
}

func kindOf(path string, m *matrix.Matrix) string {
	for _, kind := range kinds {
		for _, ids := range [][]string{m.Rows, m.Columns} {
			if kind.id != nil && 2*len(slices.DeleteFunc(slices.Clone(ids), kind.id.MatchString)) < len(ids) {
				return kind.name
			}
		}
	}
	for _, kind := range kinds {
		if kind.file.MatchString(filepath.Base(path)) {
			return kind.name
		}
	}
	return ""
}

// nameAssays makes the largest unnamed matrix the anchor if none is, and keeps one file for each assay.
func (f *folder) nameAssays() {
	slices.SortStableFunc(f.Assays, func(a, b assay) int { return len(b.ids) - len(a.ids) })
	var kept []assay
	named := func(among []assay, name string) bool {
		return slices.ContainsFunc(among, func(a assay) bool { return a.Name == name })
	}
	for _, a := range f.Assays {
		if a.Name == "" && !named(f.Assays, anchor) && !named(kept, anchor) {
			a.Name = anchor
		}
		stem, _, _ := strings.Cut(filepath.Base(a.Path), ".")
		if a.Name = cmp.Or(a.Name, strings.ToLower(stem)); named(kept, a.Name) {
			f.Unused = append(f.Unused, a.Path+": a second "+a.Name+" matrix")
			continue
		}
		if a.Name == anchor {
			a.Map = f.annotation
		}
		kept = append(kept, a)
	}
	f.Assays = kept
}
