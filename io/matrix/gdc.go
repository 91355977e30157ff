package matrix

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/integrate/integrate/internal/parallel"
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
}

// findDownload returns nil if path is an ordinary file.
func findDownload(path string, opt Options) (*download, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, text.FileError(path, err)
	}
	d := &download{sheet: opt.SampleSheet, folder: path}
	switch {
	case info.Mode().IsRegular() && isSampleSheet(path):
		d.sheet, d.folder = path, filepath.Dir(path)
	case !info.IsDir() && d.sheet != "":
		return nil, text.Errorf(path, 0, "sample_sheet: goes with a GDC download; set path: to the download's folder, or remove sample_sheet")
	case !info.IsDir():
		return nil, nil
	case d.sheet == "":
		if d.sheet, err = findSampleSheet(path); err != nil {
			return nil, err
		}
	}
	return d, d.readSheet(opt)
}

// isSampleSheet looks at the first line, which the portal writes as plain text.
func isSampleSheet(path string) bool {
	key, _ := text.WithFile(path, func(r io.Reader) (string, error) {
		start, _ := bufio.NewReader(r).Peek(64) // a shorter file is judged by what it has
		return text.Key(string(start)), nil
	})
	return strings.HasPrefix(key, "fileidfilename")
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
	return d.locate(rows)
}

// locate finds the files. A sheet may cover several assays if the folder holds one.
func (d *download) locate(rows []sheetRow) error {
	places := d.places()
	paths := make([]string, len(rows))
	var types []string
	for i, row := range rows {
		if paths[i] = findFile(places, row); paths[i] != "" && !slices.Contains(types, row.dataType) {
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
			return text.Errorf(d.sheet, row.line, "%s is not in %s; unpack or complete the download there, or delete this row", text.Show(row.fileName), d.folder)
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

// findFile looks in the file's own folder and beside it, also for an unpacked copy.
func findFile(places []string, row sheetRow) string {
	for _, place := range places {
		for _, name := range []string{row.fileName, strings.TrimSuffix(row.fileName, ".gz"), row.fileName + ".gz"} {
			for _, below := range []string{filepath.Join(row.fileID, name), name} {
				if !filepath.IsLocal(below) {
					continue
				}
				if info, err := os.Stat(filepath.Join(place, below)); err == nil && !info.IsDir() {
					return filepath.Join(place, below)
				}
			}
		}
	}
	return ""
}

func (d *download) readOne(k int, opt Options) (*reading, error) {
	r := &reading{name: d.files[k], opt: opt, oneSample: true}
	if err := r.readFile(); err != nil {
		return nil, err
	}
	if n := len(r.matrix.Columns); n != 1 {
		return nil, text.Errorf(r.name, r.info.HeaderLine, "%d columns of values where one sample's are expected; download gene or miRNA expression quantification files", n)
	}
	return r, nil
}

func (d *download) read(opt Options) (*Matrix, *Info, error) {
	first, err := d.readOne(0, opt)
	if err != nil {
		return nil, nil, err
	}
	ids, width := first.matrix.Rows, len(d.files)
	if err := opt.internal().Limits.OrDefault().Check(len(ids), width); err != nil {
		return nil, nil, text.Errorf(d.sheet, 0, "%w", err)
	}
	m := &Matrix{Corner: first.matrix.Corner, Rows: ids, Columns: d.samples, Values: make([]float64, len(ids)*width)}
	warnings := make([][]string, width)
	err = parallel.Try(width, func(k int) error {
		r, err := d.readOne(k, opt)
		if err != nil {
			return err
		}
		if r.measure != first.measure || !slices.Equal(r.matrix.Rows, ids) {
			return text.Errorf(r.name, r.info.HeaderLine, "its %d features are not the %d of %s, in the same order; download the file again, and keep to one workflow and release", len(r.matrix.Rows), len(ids), first.name)
		}
		for i, value := range r.matrix.Values {
			m.Values[i*width+k] = value
		}
		for _, warning := range r.info.Warnings {
			warnings[k] = append(warnings[k], d.samples[k]+": "+warning)
		}
		return nil
	})
	if err != nil {
		return nil, nil, err
	}
	return m, &Info{
		Layout:         fmt.Sprintf("GDC download; %d files, %s", width, cmp.Or(first.measure, "one value each")),
		FeaturesInRows: true,
		Origins:        d.origins,
		Notes:          first.info.Notes,
		Warnings:       slices.Concat(warnings...),
		SetAside:       slices.Concat(d.setAside, first.info.SetAside),
	}, nil
}
