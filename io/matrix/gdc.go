package matrix

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/io/ident"
	"github.com/integrate/integrate/io/internal/grid"
	"github.com/integrate/integrate/io/internal/text"
)

// download is a GDC download: one file for each sample, joined through the sample sheet.
type download struct {
	sheet, folder  string
	files, samples []string
	origins        []ident.Origin
	setAside       []ident.Exclusion
	packed         map[string]string // the paths into archives, by a file's name with and without its folder
}

// findDownload returns nil if path is an ordinary file.
func findDownload(path string, opt Options) (*download, error) {
	file, member := text.Locate(path)
	info, err := os.Stat(file)
	if err != nil {
		return nil, text.FileError(path, err)
	}
	d := &download{sheet: opt.SampleSheet, folder: path}
	isPlain, sheetIn := info.Mode().IsRegular() && member == "", path
	switch {
	case isPlain && isSampleSheet(path):
		d.sheet, d.folder = path, filepath.Dir(path)
	case info.IsDir():
	case d.sheet == "" && (!isPlain || !isCart(path, opt)):
		return nil, nil
	default:
		if isArchive, err := d.listCart(path, opt); err != nil {
			return nil, err
		} else if sheetIn = filepath.Dir(file); !isArchive {
			return nil, text.Errorf(path, 0, "sample_sheet: goes with a GDC download; set path: to the download's folder or archive, or remove sample_sheet")
		}
	}
	if d.sheet == "" {
		if d.sheet, err = findSampleSheet(sheetIn); err != nil {
			return nil, err
		}
	}
	return d, d.readSheet(opt)
}

func isSampleSheet(path string) bool {
	is, _ := text.WithFile(path, func(r io.Reader) (bool, error) { return startsSampleSheet(r), nil })
	return is
}

func findSampleSheet(folder string) (string, error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return "", text.FileError(folder, err)
	}
	var sheets []string
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && isSampleSheet(path) {
			sheets = append(sheets, entry.Name())
		}
	}
	switch len(sheets) {
	case 0:
		return "", text.Errorf(folder, 0, "this is a folder with no GDC sample sheet; give the path of a file, or set sample_sheet: to the sheet from the GDC cart")
	case 1:
		return filepath.Join(folder, sheets[0]), nil
	}
	return "", text.Errorf(folder, 0, "which sample sheet is meant? set sample_sheet: to one of %s", text.ShowSome(sheets))
}

// sheetRow is one file that the sample sheet lists.
type sheetRow struct {
	fileID, fileName, dataType string
	ident.Origin
	line int
}

// pooled lists the entries of a cell in order. An aliquot pooled from several samples has one for each.
func pooled(cell string) []string {
	entries := strings.Split(cell, ",")
	for i, entry := range entries {
		entries[i] = strings.TrimSpace(entry)
	}
	slices.Sort(entries)
	return slices.Compact(entries)
}

func (d *download) readSheet(opt Options) error {
	g, err := grid.ReadFile(d.sheet, grid.Options(opt.Limits, "", ""), grid.Table)
	if err != nil {
		return err
	}
	header := g.Rows[0]
	if len(g.Rows) == 1 || grid.Find(header, "filename") < 0 || grid.Find(header, "sampleid") < 0 {
		return text.Errorf(d.sheet, g.Lines[0], "a sample sheet lists files under \"File Name\" and \"Sample ID\"; download it from the GDC cart")
	}
	var rows []sheetRow
	for i, row := range g.Rows[1:] {
		cell := func(keys ...string) string {
			if j := grid.Find(header, keys...); j >= 0 {
				return row[j]
			}
			return ""
		}
		kinds := slices.DeleteFunc(pooled(cell("tumordescriptor")+","+cell("sampletype")+","+cell("tissuetype")), text.IsMissing)
		origin := ident.Origin{Sample: pooled(cell("sampleid"))[0], Kind: strings.Join(kinds, ", ")}
		if cases := slices.DeleteFunc(pooled(cell("caseid")), text.IsMissing); len(cases) == 1 {
			origin.Patient = cases[0]
		}
		rows = append(rows, sheetRow{cell("fileid"), cell("filename"), cell("datatype"), origin, g.Lines[i+1]})
	}
	places := d.places()
	if d.packed == nil && !slices.ContainsFunc(rows, func(row sheetRow) bool { return d.findFile(places, row) != "" }) {
		if err := d.listCartsInFolder(opt); err != nil {
			return err
		}
	}
	return d.locate(places, rows)
}

// locate finds the files. A sheet may cover several assays if the folder holds one.
func (d *download) locate(places []string, rows []sheetRow) error {
	paths := make([]string, len(rows))
	var types []string
	for i, row := range rows {
		if paths[i] = d.findFile(places, row); paths[i] != "" && !slices.Contains(types, row.dataType) {
			types = append(types, row.dataType)
		}
	}
	if len(types) > 1 {
		return text.Errorf(d.sheet, 0, "the download mixes %s; put each kind in its own folder and set sample_sheet: to this sheet", text.ShowSome(types))
	}
	first := map[string]int{} // of a sample's files, the one with the lowest name
	for i, row := range rows {
		if len(types) == 1 && row.dataType != types[0] {
			continue
		}
		if paths[i] == "" {
			return text.Errorf(d.sheet, row.line, "%s is not in %s; complete the download there, or delete this row", text.Show(row.fileName), d.folder)
		}
		if rival, ok := first[row.Sample]; !ok || row.fileName < rows[rival].fileName {
			first[row.Sample] = i
		}
	}
	for i, row := range rows {
		barcode, _ := ident.Patient(row.Sample)
		switch {
		case paths[i] == "":
		case first[row.Sample] != i:
			d.setAside = append(d.setAside, ident.Exclusion{Kind: "sample", ID: row.Sample,
				Reason: fmt.Sprintf("a further file of the sample, %s; kept %s", row.fileName, rows[first[row.Sample]].fileName)})
		case !strings.HasPrefix(barcode, "TCGA") && strings.Contains(row.Kind, "Normal"): // ident.ChooseSamples judges TCGA's
			d.setAside = append(d.setAside, ident.Exclusion{Kind: "sample", ID: row.Sample, Reason: "normal tissue, by the sample sheet"})
		default:
			d.files, d.samples, d.origins = append(d.files, paths[i]), append(d.samples, row.Sample), append(d.origins, row.Origin)
		}
	}
	if len(d.files) == 0 {
		return text.Errorf(d.sheet, 0, "every sample is normal tissue; download the tumours")
	}
	return nil
}

// places returns the folder, and those in it into which the portal's archive unpacks.
func (d *download) places() []string {
	places := []string{d.folder}
	entries, _ := os.ReadDir(d.folder) // if it cannot be listed, its files are reported missing
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), "gdc_download") {
			places = append(places, filepath.Join(d.folder, entry.Name()))
		}
	}
	return places
}

// findFile looks in the file's own folder and beside it, also for an unpacked copy; and then in the archives.
func (d *download) findFile(places []string, row sheetRow) string {
	var names []string
	for _, name := range []string{row.fileName, strings.TrimSuffix(row.fileName, ".gz"), row.fileName + ".gz"} {
		names = append(names, filepath.Join(row.fileID, name), name)
	}
	names = pick.Where(names, filepath.IsLocal)
	for _, place := range places {
		for _, name := range names {
			if info, err := os.Stat(filepath.Join(place, name)); err == nil && !info.IsDir() {
				return filepath.Join(place, name)
			}
		}
	}
	for _, name := range names {
		if path := d.packed[name]; path != "" {
			return path
		}
	}
	return ""
}
