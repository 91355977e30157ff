package draft

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/integrate/integrate/io/clinical"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/io/matrix"
	"github.com/integrate/integrate/io/table"
	"github.com/integrate/integrate/pipeline/internal/config"
)

// folder is what one study's files turned out to be. Paths are relative to root.
type folder struct {
	Name        string
	Assays      []assay // the genes first, if it has any
	Clinical    *outcomes
	Holdout     string
	SampleSheet string   // a table of whose each sample is, other than the clinical one
	Unused      []string // each with the reason
	Offers      []string // lines that the study may want
	LeftOut     string   // why the study cannot take part yet

	root           string
	tables, sheets []string // that may be clinical tables, and GDC sample sheets
	reserves       []assay  // tables that are mostly measurements, for a study with no other matrix
	annotations    []annotation
	origins        []ident.Origin
	downloaded     map[string]bool // the full paths of the files of GDC downloads
}

type annotation struct {
	path    string
	symbols *ident.Map
}

var (
	clinicalName   = regexp.MustCompile(`(?i)clin|surv|pheno|outcome|patient|follow.?up|series.matrix`)
	sheetName      = regexp.MustCompile(`(?i)sample|specimen|biospec`)
	annotationName = regexp.MustCompile(`(?i)annot|probe|platform|^gpl\d+|(^|[^a-z])map([^a-z]|$)`)
	followUpName   = regexp.MustCompile(`(?i)follow.?up|visit|update`)
	symbolHeading  = regexp.MustCompile(`(?i)symbol|gene`)
	holdoutName    = regexp.MustCompile(`(?i)hold.?out|held.?out`)
	// Papers that come with a download, and the archive that it came in.
	noDataName = regexp.MustCompile(`(?i)^\.|^(readme|licen[cs]e|(gdc_)?manifest|meta_\w+\.txt$|case_lists|__MACOSX)|\.(md|pdf|html?|png|docx?|r|py|json|ya?ml|md5)$`)
	// What is asked of a table whose outcomes are found.
	smallDoubt = regexp.MustCompile(`event_value|set (start|dates):`)
	// The folder of one file of a GDC download.
	fileID = regexp.MustCompile(`^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$`)
)

// survey reads every file below one study's folder, to see what it holds.
func survey(root, name string) (*folder, error) {
	f := &folder{Name: name, root: root, downloaded: map[string]bool{}}
	if config.ReservedName(name) {
		f.Name += "_study"
	}
	const depth = 4 // enough for unpacked archives, and an end to links that loop
	if err := f.walk(name, depth); err != nil {
		return nil, err
	}
	for _, sheet := range f.sheets {
		if _, err := matrix.Files(f.full(sheet), matrix.Options{}); err != nil && !f.downloaded[f.full(sheet)] {
			f.Unused = append(f.Unused, f.explain(err, sheet))
		}
	}
	if !f.hasMatrix() {
		f.Assays = f.reserves
	}
	f.findPatients()
	f.chooseAssays()
	if f.hasMatrix() {
		f.chooseClinical()
		f.findOffers()
	}
	return f, nil
}

func (f *folder) full(path string) string { return filepath.Join(f.root, path) }

// explain words an error with the paths as the draft has them.
func (f *folder) explain(err error, paths ...string) string {
	text := err.Error()
	for _, path := range paths {
		text = strings.ReplaceAll(text, f.full(path), path)
	}
	return text
}

func (f *folder) walk(dir string, depth int) error {
	entries, err := os.ReadDir(f.full(dir))
	if err != nil {
		return err
	}
	var files, folders []string
	for _, entry := range entries {
		path := dir + "/" + entry.Name()
		switch info, err := os.Stat(f.full(path)); {
		case noDataName.MatchString(entry.Name()) || fileID.MatchString(entry.Name()):
		case err == nil && info.IsDir():
			if depth > 1 && mayBeStudy(f.full(path)) {
				folders = append(folders, path)
			}
		case isSampleSheet(f.full(path)):
			f.sheets = append(f.sheets, path)
		default:
			files = append(files, path)
		}
	}
	f.addDownloads(dir)
	for _, path := range files {
		if !f.downloaded[f.full(path)] {
			f.classify(path)
		}
	}
	for _, path := range folders {
		if err := f.walk(path, depth-1); err != nil {
			return err
		}
	}
	return nil
}

// isSampleSheet is true of a file that lists others, whether or not they are at hand.
func isSampleSheet(path string) bool {
	files, err := matrix.Files(path, matrix.Options{})
	return err != nil || len(files) > 1
}

// addDownloads tries dir as a GDC download, with its own sample sheet and with each one seen so far.
func (f *folder) addDownloads(dir string) {
	for _, sheet := range append([]string{""}, f.sheets...) {
		var options matrix.Options
		if sheet != "" {
			options.SampleSheet = f.full(sheet)
		}
		files, err := matrix.Files(f.full(dir), options)
		if err != nil || f.downloaded[files[1]] {
			continue
		}
		for _, file := range files {
			f.downloaded[file] = true
		}
		m, info, err := matrix.ReadFile(f.full(dir), options)
		if err != nil {
			f.Unused = append(f.Unused, f.explain(err, dir))
			continue
		}
		a := newAssay(dir, m, info)
		a.SampleSheet = sheet
		a.firstFile, _ = filepath.Rel(f.root, files[1]) // it lies below root
		f.Assays = append(f.Assays, a)
	}
}

// classify files a path as a holdout, an annotation, a table or an assay.
func (f *folder) classify(path string) {
	full, name := f.full(path), filepath.Base(path)
	if holdoutName.MatchString(name) && f.Holdout == "" {
		f.Holdout = path
		return
	}
	m, info, matrixErr := matrix.ReadFile(full, matrix.Options{})
	if matrixErr == nil && strings.HasPrefix(info.Layout, "GEO") {
		f.tables = append(f.tables, path)
		f.Assays = append(f.Assays, newAssay(path, m, info))
		return
	}
	// Annotations and numeric outcomes also read as matrices, but as narrow ones.
	narrow := matrixErr != nil || min(len(m.Rows), len(m.Columns)) < 20
	if annotationName.MatchString(name) && !clinicalName.MatchString(name) && narrow && !isAboutSamples(full) {
		if symbols, err := ident.ReadMap(full, table.Options{}); err == nil {
			f.annotations = append(f.annotations, annotation{path, symbols})
			return
		}
	}
	switch {
	case matrixErr == nil:
		f.addReadable(path, m, info, narrow)
	case clinicalName.MatchString(name), holdsDescriptions(full), hasOutcomes(full), isSheet(full):
		f.tables = append(f.tables, path)
	default:
		f.Unused = append(f.Unused, f.explain(matrixErr, path))
	}
}

// addReadable files what reads as a matrix.
func (f *folder) addReadable(path string, m *matrix.Matrix, info *matrix.Info, narrow bool) {
	a := newAssay(path, m, info)
	namedAsTable := clinicalName.MatchString(filepath.Base(path))
	found := contentOf(m, info, a.Name != "" && !namedAsTable)
	full := f.full(path)
	if found <= assayWithOutcome && a.Name == "" && (narrow || namedAsTable) {
		if narrow && (namedAsTable || isSheet(full)) || hasOutcomes(full) {
			found = tableWithMeasurements
		}
	}
	switch found {
	case assayAlone:
		f.Assays = append(f.Assays, a)
	case assayWithOutcome:
		f.Assays = append(f.Assays, a)
		if hasOutcomes(full) {
			f.tables = append(f.tables, path)
		}
	case tableWithMeasurements:
		f.tables = append(f.tables, path)
		f.reserves = append(f.reserves, a)
	case tableAlone:
		f.tables = append(f.tables, path)
	}
}

// isAboutSamples tells an annotation of the samples from one of the features.
func isAboutSamples(path string) bool {
	t, err := table.ReadFile(path, table.Options{})
	return err == nil && len(clinicalNames(t.Header)) > 1 && !slices.ContainsFunc(t.Header, symbolHeading.MatchString)
}

func isSheet(path string) bool {
	return sheetName.MatchString(filepath.Base(path)) && hasPatients(path)
}

func hasPatients(path string) bool {
	t, err := clinical.ReadFile(path, clinical.Options{NoOutcomes: true})
	return err == nil && t.Origins != nil
}

func hasOutcomes(path string) bool {
	_, err := clinical.ReadFile(path, clinical.Options{})
	return err == nil || smallDoubt.MatchString(err.Error())
}
