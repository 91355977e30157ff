package text

import (
	"archive/zip"
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
)

// isWorkbook tells an xlsx workbook from other zip files, and refuses other programs' documents.
func isWorkbook(archive *zip.Reader) (bool, error) {
	for _, file := range archive.File {
		switch name := cleanName(file.Name); {
		case strings.HasSuffix(name, "workbook.xml"):
			return true, nil
		case name == "xl/workbook.bin", name == "META-INF/manifest.xml", name == "Index/Document.iwa", name == "word/document.xml":
			return false, errors.New("xlsb, OpenDocument, Numbers and Word files are not supported; save the table as .xlsx or as text")
		}
	}
	return false, nil
}

// openWorkbook presents one sheet of an xlsx workbook as tab-separated text, a line to a row.
func (s *Source) openWorkbook() (err error) {
	whole, err := s.Whole()
	if err != nil {
		return err
	}
	limits := s.Options.Limits.InMemory()
	if err := checkMembers(whole, limits.DecompressedBytes); err != nil {
		return err
	}
	defer func() {
		if cause := recover(); cause != nil {
			err = unsupportedWorkbook(Recovered(cause))
		}
	}()
	book, err := excelize.OpenReader(whole, excelize.Options{
		ShortDatePattern: dateMark, UnzipSizeLimit: limits.DecompressedBytes, UnzipXMLSizeLimit: limits.DecompressedBytes,
	})
	if err != nil {
		return unsupportedWorkbook(err)
	}
	defer func() { _ = book.Close() }()
	sheet, err := chooseSheet(book, s.Options.Sheet)
	if err != nil {
		return err
	}
	content, err := sheetText(book, sheet, limits)
	if err != nil {
		return unsupportedWorkbook(err)
	}
	s.Traits = append(s.Traits, "xlsx sheet "+Show(sheet))
	s.reader = bufio.NewReader(content)
	return nil
}

// unsupportedWorkbook words a failure that comes after every checksum has been found right.
func unsupportedWorkbook(cause error) error {
	if IsWorded(cause) {
		return cause
	}
	return fmt.Errorf("the workbook holds something that is not supported (%w); save the sheet as text", cause)
}

// checkMembers verifies every member's size and checksum, since excelize
// allocates what the directory declares and overlooks damage.
func checkMembers(whole *io.SectionReader, limit int64) error {
	archive, err := openZip(whole)
	if err != nil {
		return err
	}
	left := uint64(limit)
	for _, member := range archive.File {
		if member.UncompressedSize64 > left {
			return PastLimit("bytes once decompressed", limit, "decompressed_bytes")
		}
		left -= member.UncompressedSize64
		content, err := openZipped(member)
		if err == nil {
			_, err = io.Copy(io.Discard, content)
		}
		if err != nil {
			return Damaged("xlsx", err)
		}
	}
	return Reserve(whole.Size()+3*(limit-int64(left)), "the workbook") // as XML, as cells and as text
}

// chooseSheet returns the named sheet, or the only visible one that holds anything.
func chooseSheet(book *excelize.File, wanted string) (string, error) {
	sheets := book.GetSheetList()
	if wanted != "" {
		if i := slices.IndexFunc(sheets, func(name string) bool { return strings.EqualFold(name, wanted) }); i >= 0 {
			return sheets[i], nil
		}
		return "", fmt.Errorf("there is no sheet %s; set sheet: to one of %s", Show(wanted), ShowSome(sheets))
	}
	if len(sheets) > 1 {
		sheets = slices.DeleteFunc(sheets, func(name string) bool {
			visible, err := book.GetSheetVisible(name)
			return err != nil || !visible || isEmptySheet(book, name)
		})
	}
	switch len(sheets) {
	case 0:
		return "", errors.New("the workbook is empty; check the path")
	case 1:
		return sheets[0], nil
	}
	return "", fmt.Errorf("which sheet holds the table? set sheet: to one of %s", ShowSome(sheets))
}

func isEmptySheet(book *excelize.File, sheet string) bool {
	rows, err := book.Rows(sheet)
	if err != nil {
		return true
	}
	defer func() { _ = rows.Close() }()
	for rows.Next() {
		if cells, err := rows.Columns(excelize.Options{RawCellValue: true}); err != nil || len(cells) > 0 {
			return false
		}
	}
	return true
}

var flatten = strings.NewReplacer("\r\n", " ", "\n", " ", "\r", " ", `"`, `""`)

// sheetText pads every row to the widest, as a sheet does not store empty cells.
func sheetText(book *excelize.File, sheet string, limits Limits) (io.Reader, error) {
	rows, err := book.Rows(sheet)
	if err != nil {
		return nil, err
	}
	defer func() { _ = rows.Close() }()
	var shown *excelize.Rows // the same rows as formatted, if any could hold a date
	if markDates(book) {
		if shown, err = book.Rows(sheet); err != nil {
			return nil, err
		}
		defer func() { _ = shown.Close() }()
	}
	var lines []string
	var widths []int
	widest := 1
	for rows.Next() {
		cells, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return nil, err
		}
		if shown != nil && shown.Next() {
			formatted, err := shown.Columns(excelize.Options{ShortDatePattern: dateMark})
			if err != nil {
				return nil, err
			}
			restoreDates(cells, formatted)
		}
		widest = max(widest, len(cells))
		if err := limits.Check(len(lines), widest-1); err != nil {
			return nil, err
		}
		for i, cell := range cells {
			if strings.ContainsAny(cell, "\t\r\n\"") {
				cells[i] = `"` + flatten.Replace(cell) + `"`
			}
		}
		lines, widths = append(lines, strings.Join(cells, "\t")), append(widths, len(cells))
	}
	var content bytes.Buffer
	for i, line := range lines {
		if line != "" {
			content.WriteString(line + strings.Repeat("\t", widest-widths[i]))
		}
		content.WriteByte('\n')
	}
	return &content, rows.Error()
}
