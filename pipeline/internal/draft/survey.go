package draft

import (
	"os"
	"path/filepath"
	"regexp"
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
	LeftOut     string   // why the study cannot take part yet

	root           string
	tables, sheets []string // that may be clinical tables, and GDC sample sheets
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
			f.Unused = append(f.Unused, f.explain(sheet, err))
		}
	}
	f.findPatients()
	f.chooseAssays()
	if f.hasMatrix() {
		f.chooseClinical()
	}
	return f, nil
}

func (f *folder) full(path string) string { return filepath.Join(f.root, path) }

func (f *folder) explain(path string, err error) string {
	return strings.Replace(err.Error(), f.full(path), path, 1)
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
			f.Unused = append(f.Unused, f.explain(dir, err))
			continue
		}
		a := newAssay(dir, m, info)
		a.SampleSheet = sheet
		a.firstFile, _ = filepath.Rel(f.root, files[1]) // it lies below root
		f.Assays = append(f.Assays, a)
	}
}

func (f *folder) classify(path string) {
	full, name := f.full(path), filepath.Base(path)
	if holdoutName.MatchString(name) && f.Holdout == "" {
		f.Holdout = path
		return
	}
	m, info, matrixErr := matrix.ReadFile(full, matrix.Options{})
	isSeries := matrixErr == nil && strings.HasPrefix(info.Layout, "GEO")
	// Annotations and numeric outcomes also read as matrices, but as narrow ones.
	narrow := matrixErr != nil || min(len(m.Rows), len(m.Columns)) < 20
	if annotationName.MatchString(name) && !clinicalName.MatchString(name) && narrow && !isSeries {
		if symbols, err := ident.ReadMap(full, table.Options{}); err == nil {
			f.annotations = append(f.annotations, annotation{path, symbols})
			return
		}
	}
	switch {
	case isSeries:
		f.tables = append(f.tables, path)
	case narrow && clinicalName.MatchString(name), (narrow || clinicalName.MatchString(name)) && hasOutcomes(full), narrow && sheetName.MatchString(name) && hasPatients(full):
		f.tables = append(f.tables, path)
		return
	case matrixErr != nil:
		f.Unused = append(f.Unused, f.explain(path, matrixErr))
		return
	}
	f.Assays = append(f.Assays, newAssay(path, m, info))
}

func hasPatients(path string) bool {
	t, err := clinical.ReadFile(path, clinical.Options{NoOutcomes: true})
	return err == nil && t.Origins != nil
}

func hasOutcomes(path string) bool {
	_, err := clinical.ReadFile(path, clinical.Options{})
	return err == nil || smallDoubt.MatchString(err.Error())
}
