package acceptance

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"slices"
	"strconv"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go"
	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/unicode"
)

// cells is a table with its header. The functions here save one without the code under test.
type cells [][]string

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func (c cells) join(separator, lineEnd string) []byte {
	var out []byte
	for _, row := range c {
		out = append(append(out, strings.Join(row, separator)...), lineEnd...)
	}
	return out
}

func (c cells) tsv() []byte { return c.join("\t", "\n") }

// edit returns a copy with each row passed through change.
func (c cells) edit(change func(i int, row []string) []string) (edited cells) {
	for i, row := range c {
		edited = append(edited, change(i, slices.Clone(row)))
	}
	return edited
}

func (c cells) each(change func(i, j int, cell string) string) cells {
	return c.edit(func(i int, row []string) []string {
		for j := range row {
			row[j] = change(i, j, row[j])
		}
		return row
	})
}

func (c cells) transposed() cells {
	turned := make(cells, len(c[0]))
	for _, row := range c {
		for j, cell := range row {
			turned[j] = append(turned[j], cell)
		}
	}
	return turned
}

func (c cells) numeric(j int) bool {
	_, err := strconv.ParseFloat(c[1][j], 64)
	return err == nil
}

func (c cells) value(i, j int) any {
	if i > 0 && c.numeric(j) {
		return must(strconv.ParseFloat(c[i][j], 64))
	}
	return c[i][j]
}

func gzipped(content []byte) []byte {
	var out bytes.Buffer
	w := must(gzip.NewWriterLevel(&out, gzip.BestSpeed))
	must(w.Write(content))
	check(w.Close())
	return out.Bytes()
}

func zipOf(files map[string][]byte) []byte {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for name, content := range files {
		must(must(w.Create(name)).Write(content))
	}
	check(w.Close())
	return out.Bytes()
}

// containers can each hold any table.
var containers = map[string]func(cells) []byte{
	"tabs":    cells.tsv,
	"commas":  func(c cells) []byte { return c.join(",", "\r\n") },
	"bare CR": func(c cells) []byte { return append([]byte("\ufeff"), c.join("\t", "\r")...) },
	"titled": func(c cells) []byte {
		return append([]byte("# \xa9 nobody\nCaf\xe9 study\n\n"), c.join(",", "\n\n")...)
	},
	"gzip":            func(c cells) []byte { return gzipped(c.tsv()) },
	"zipped workbook": func(c cells) []byte { return zipOf(map[string][]byte{"a/b.xlsx": c.workbook("Sheet1")}) },
	"zstd":            func(c cells) []byte { return must(zstd.NewWriter(nil)).EncodeAll(c.tsv(), nil) },
	"UTF-16": func(c cells) []byte {
		return must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(c.join("\t", "\r\n")))
	},
	"UTF-16 BE": func(c cells) []byte {
		return must(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().Bytes(c.tsv()))
	},
	"decimal commas": func(c cells) []byte {
		return c.each(func(i, j int, cell string) string {
			if i > 0 && c.numeric(j) {
				return strings.Replace(cell, ".", ",", 1)
			}
			return cell
		}).join(";", "\n")
	},
	"R": func(c cells) []byte {
		quoted := c.each(func(i, j int, cell string) string {
			if i > 0 && c.numeric(j) {
				return cell
			}
			return `"` + strings.Replace(cell, "TCGA-", "tcga.", 1) + `"`
		})
		quoted[0] = quoted[0][1:]
		return quoted.join(" ", "\n")
	},
	"Arrow file":        func(c cells) []byte { return c.arrow(arrow.BinaryTypes.String, false) },
	"Arrow file LZ4":    func(c cells) []byte { return c.arrow(arrow.BinaryTypes.LargeString, false, ipc.WithLZ4()) },
	"Arrow string view": func(c cells) []byte { return c.arrow(arrow.BinaryTypes.StringView, false) },
	"Arrow file gzip":   func(c cells) []byte { return gzipped(c.arrow(arrow.BinaryTypes.String, false)) },
	"Arrow stream zstd": func(c cells) []byte {
		return c.arrow(&arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int32, ValueType: arrow.BinaryTypes.String}, true, ipc.WithZstd())
	},
	"Arrow pandas": func(c cells) []byte { return c.indexLast().arrow(arrow.BinaryTypes.String, false, ipc.WithLZ4()) },
	"Parquet":      func(c cells) []byte { return c.parquet(parquet.Compression(&parquet.Snappy)) },
	"Parquet zstd": func(c cells) []byte { return c.parquet(parquet.Compression(&parquet.Zstd)) },
	"Parquet LZ4": func(c cells) []byte {
		return c.parquet(parquet.Compression(&parquet.Lz4Raw), parquet.DataPageVersion(1))
	},
	"Parquet pandas": func(c cells) []byte {
		return c.indexLast().parquet(parquet.DataPageVersion(1), parquet.MaxRowsPerRowGroup(400))
	},
	"xlsx": func(c cells) []byte { return c.workbook("Sheet1") },
}

func (c cells) indexLast() cells {
	moved := c.edit(func(_ int, row []string) []string { return append(row[1:], row[0]) })
	moved[0][len(c[0])-1] = "__index_level_0__"
	return moved
}

// seekable lets Arrow's file writer ask where it is.
type seekable struct{ bytes.Buffer }

func (s *seekable) Seek(int64, int) (int64, error) { return int64(s.Len()), nil }

// arrow writes two batches.
func (c cells) arrow(text arrow.DataType, stream bool, options ...ipc.Option) []byte {
	var fields []arrow.Field
	for j, name := range c[0] {
		if fields = append(fields, arrow.Field{Name: name, Type: text}); c.numeric(j) {
			fields[j].Type = arrow.PrimitiveTypes.Float64
		}
	}
	schema := arrow.NewSchema(fields, nil)
	var out seekable
	var w interface {
		Write(arrow.Record) error
		Close() error
	}
	if options = append(options, ipc.WithSchema(schema)); stream {
		w = ipc.NewWriter(&out, options...)
	} else {
		w = must(ipc.NewFileWriter(&out, options...))
	}
	builder := array.NewRecordBuilder(memory.DefaultAllocator, schema)
	for _, rows := range []cells{c[1 : len(c)/2+1], c[len(c)/2+1:]} {
		for _, row := range rows {
			for j, cell := range row {
				check(builder.Field(j).AppendValueFromString(cell))
			}
		}
		check(w.Write(builder.NewRecord()))
	}
	check(w.Close())
	return out.Bytes()
}

// parquet writes the columns in the order of their names, as the library does.
func (c cells) parquet(options ...parquet.WriterOption) []byte {
	group := parquet.Group{}
	for j, name := range c[0] {
		if group[name] = parquet.Encoded(parquet.String(), &parquet.RLEDictionary); c.numeric(j) {
			group[name] = parquet.Optional(parquet.Leaf(parquet.DoubleType))
		}
	}
	var out bytes.Buffer
	w := parquet.NewWriter(&out, append(options, parquet.NewSchema("table", group))...)
	for i := 1; i < len(c); i++ {
		row := map[string]any{}
		for j, name := range c[0] {
			row[name] = c.value(i, j)
		}
		check(w.Write(row))
	}
	check(w.Close())
	return out.Bytes()
}

// workbook puts the table on each of the sheets, and adds an empty one.
func (c cells) workbook(sheets ...string) []byte {
	book := excelize.NewFile()
	must(book.NewSheet("Empty"))
	for _, sheet := range sheets {
		must(book.NewSheet(sheet))
		w := must(book.NewStreamWriter(sheet))
		for i := range c {
			row := make([]any, len(c[i]))
			for j := range row {
				row[j] = c.value(i, j)
			}
			check(w.SetRow("A"+strconv.Itoa(i+1), row))
		}
		check(w.Flush())
	}
	return must(book.WriteToBuffer()).Bytes()
}

// typedArrow and typedParquet hold a row of 1.5, -3, 4e9, -1.25 and 7, each of another type, and a row of nulls.
func typedArrow() []byte {
	types := arrow.PrimitiveTypes
	return arrowStream(`[{"a": "A", "b": 1.5, "c": -3, "d": 4000000000, "e": "-1.25", "f": 7}, {"a": "B"}]`,
		arrow.BinaryTypes.String, types.Float32, types.Int16, types.Uint32, &arrow.Decimal128Type{Precision: 5, Scale: 2}, types.Int64)
}

func typedParquet() []byte {
	type row struct {
		A string
		B *float32
		C *int16
		D *uint32
		E int64 `parquet:"E,optional,decimal(2:10)"`
		F *int64
	}
	return parquetOf([]row{{"A", new(float32(1.5)), new(int16(-3)), new(uint32(4e9)), -125, new(int64(7))}, {A: "B"}})
}
