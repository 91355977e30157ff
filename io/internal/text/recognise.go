package text

import (
	"encoding/binary"
	"errors"
	"strings"
)

// unreadable lists formats that people will try, with the way out of each.
var unreadable = []struct{ magic, remedy string }{
	{"FEA1", "this is Feather V1; convert it in R with arrow::write_feather(arrow::read_feather(old), new)"},
	{"PARE", "encrypted Parquet is not supported; save the table without encryption"},
	{"\xd0\xcf\x11\xe0", "this is an old .xls or a password-protected workbook; save it as plain .xlsx or as text"},
	{"\x89HDF", "this is HDF5 (.h5, .gctx, .h5ad); export the table as text or Arrow"},
	{"7z\xbc\xaf\x27", "7z archives are not supported; unpack it"},
	{"Rar!\x1a", "RAR archives are not supported; unpack it"},
	{"\x04\x22\x4d\x18", "LZ4 files are not supported; unpack it"},
	{"\x1f\x9d", "files packed by compress (.Z) are not supported; unpack it"},
	{"X\n\x00\x00", "this is an R .rds file; in R, save the table with write.table or arrow::write_feather"},
	{"RDX", "this is an .RData file; in R, save the table with write.table or arrow::write_feather"},
	{"$FL", "this is an SPSS file; export the table as text"},
	{"<stata_dta>", "this is a Stata file; export the table as text"},
	{"\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\xc2\xea\x81\x60", "this is a SAS data set; export the table as text"},
	{"\x93NUMPY", "this is a NumPy array, which has no ids; save the table from pandas"},
	{"SQLite format", "this is an SQLite database; export the table as text"},
	{"%%MatrixMarket", "this is a Matrix Market file, which has no ids; export the table as text or Arrow"},
	{"%PDF-", "this is a PDF document, not a table; check the path"},
	{"version https://git-lfs", "this is a Git LFS pointer, not the data; fetch them with git lfs pull"},
	{"<!DOCTYPE", "this is a web page, not a table; download the file again"},
	{"<!doctype", "this is a web page, not a table; download the file again"},
	{"<html", "this is a web page, not a table; download the file again"},
}

// recognise tells the container of the unpacked content.
func (s *Source) recognise() error {
	if s.workbook {
		return s.openWorkbook()
	}
	start, err := s.peek()
	if err != nil {
		return err
	}
	binary := strings.Contains(start, "\x00")
	for _, format := range unreadable {
		if strings.HasPrefix(start, format.magic) && (binary || len(format.magic) > 4) {
			return errors.New(format.remedy)
		}
	}
	switch {
	case strings.HasPrefix(start, "ARROW1\x00"), strings.HasPrefix(start, "\xff\xff\xff\xff"), isOldArrowStream(start):
		s.Kind, s.Traits = Arrow, append(s.Traits, "Arrow")
	case strings.HasPrefix(start, "PAR1") && (binary || strings.HasPrefix(start, "PAR1\x15")):
		s.Kind, s.Traits = Parquet, append(s.Traits, "Parquet")
	default:
		return s.decode(start)
	}
	return nil
}

// isOldArrowStream recognises a stream from before Arrow 0.15, which has no mark: the length
// of the schema, which ends on a multiple of eight, and the small offset of its root.
func isOldArrowStream(start string) bool {
	if len(start) < 8 {
		return false
	}
	length, root := binary.LittleEndian.Uint32([]byte(start)), binary.LittleEndian.Uint32([]byte(start[4:]))
	return length%8 == 4 && length < 1<<28 && root%4 == 0 && root >= 12 && root <= 28 && length > 2*root
}
