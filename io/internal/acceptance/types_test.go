package acceptance

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/format"
	"github.com/xuri/excelize/v2"

	"github.com/integrate/integrate/io/clinical"
	"github.com/integrate/integrate/io/matrix"
	"github.com/integrate/integrate/io/table"
)

// arrowStream writes rows given as JSON, in columns named a, b, c and so on.
func arrowStream(rows string, types ...arrow.DataType) []byte {
	var fields []arrow.Field
	for j, kind := range types {
		fields = append(fields, arrow.Field{Name: string(rune('a' + j)), Type: kind, Nullable: true})
	}
	record, _, err := array.RecordFromJSON(memory.DefaultAllocator, arrow.NewSchema(fields, nil), strings.NewReader(rows))
	check(err)
	var out bytes.Buffer
	w := ipc.NewWriter(&out, ipc.WithSchema(record.Schema()))
	check(w.Write(record))
	check(w.Close())
	return out.Bytes()
}

func parquetOf[Row any](rows []Row, options ...parquet.WriterOption) []byte {
	var out bytes.Buffer
	check(parquet.Write(&out, rows, options...))
	return out.Bytes()
}

func cellsOf(content []byte) string {
	got, err := table.Read(bytes.NewReader(content), "f", table.Options{})
	if err != nil {
		return err.Error()
	}
	return fmt.Sprint(got.Rows)
}

func TestTimesAndLongIntegersAsText(t *testing.T) {
	const want = "[[1.5 days 2014-05-02 2014-05-02T10:00:00 2014-05-02]]"
	const midnight = 16192 * 86400 // of 2 May 2014
	types := arrow.FixedWidthTypes
	stream := arrowStream(`[{"a": 129600000, "b": "2014-05-02", "c": "2014-05-02T10:00:00", "d": "2014-05-02"}]`,
		types.Duration_ms, types.Date32, types.Timestamp_us, types.Timestamp_s)
	type timed struct {
		A int64 `parquet:"a"`
		B int32 `parquet:"b,date"`
		C int64 `parquet:"c,timestamp(microsecond)"`
		D int64 `parquet:"d"`
	}
	type old struct{ A deprecated.Int96 }
	type long struct {
		A int64
		B uint64
	}
	for name, c := range map[string]struct {
		content []byte
		want    string
	}{
		"Arrow": {stream, want},
		"Parquet": {parquetOf([]timed{{129600000, 16192, (midnight + 36000) * 1e6, midnight}},
			parquet.KeyValueMetadata("ARROW:schema", base64.StdEncoding.EncodeToString(stream))), want},
		"INT96":    {parquetOf([]old{{deprecated.Int96{2e9, 0, 2440588 + 16192}}}), "[[2014-05-02T00:00:02]]"},
		"integers": {parquetOf([]long{{1e15 + 1, 7}, {1<<53 + 1, math.MaxUint64}}), "[[1000000000000001 7] [9007199254740993 18446744073709551615]]"},
	} {
		if got := cellsOf(c.content); got != c.want {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func TestWorkbookDates(t *testing.T) {
	book := excelize.NewFile()
	day := time.Date(2014, 5, 2, 0, 0, 0, 0, time.UTC)
	check(book.SetSheetRow("Sheet1", "A1", &[]any{"a", "b", "c", "d", "e"}))
	check(book.SetSheetRow("Sheet1", "A3", &[]any{day, day.Add(10 * time.Hour), 41761, 41761, 0.123456789012345}))
	for cell, code := range map[string]string{"C3": "dd.mm.yyyy", "D3": `0 "days"`, "E3": "[Red]0.0"} {
		check(book.SetCellStyle("Sheet1", cell, cell, must(book.NewStyle(&excelize.Style{CustomNumFmt: &code}))))
	}
	if got := cellsOf(must(book.WriteToBuffer()).Bytes()); got != "[[2014-05-02 2014-05-02T10:00:00 2014-05-02 41761 0.123456789012345]]" {
		t.Errorf("got %s", got)
	}
}

// halfType is FLOAT16, for which the library has no constructor.
type halfType struct{ parquet.Type }

func (halfType) LogicalType() *format.LogicalType {
	return &format.LogicalType{Value: &format.Float16Type{}}
}

func TestValidFilesAreRead(t *testing.T) {
	stream := arrowStream(`[{"a": "A", "b": 1.5}, {"a": "B", "b": -2}]`, arrow.BinaryTypes.String, arrow.FixedWidthTypes.Float16)
	type listed struct {
		A string
		B float64
		C []string `parquet:"C,list"`
	}
	type long struct {
		Gene, Sample string
		Value        float64
	}
	type levels struct {
		B  float64 `parquet:"('s'; 'tpm')"`
		C  float64 `parquet:"('s'; 'count')"`
		ID string  `parquet:"__index_level_0__"`
	}
	halves := parquet.NewSchema("t", parquet.Group{"A": parquet.String(), "B": parquet.Leaf(halfType{parquet.FixedLenByteArrayType(2)})})
	for name, content := range map[string][]byte{
		"no closing mark": stream[:len(stream)-8],
		"before 0.15":     withoutContinuationMarks(stream),
		"lists":           parquetOf([]listed{{"A", 1.5, []string{"x", "y"}}, {"B", -2, nil}}),
		"long":            parquetOf([]long{{"A", "s", 1.5}, {"B", "s", -2}}),
		"two levels":      bytes.ReplaceAll(parquetOf([]levels{{1.5, 7, "A"}, {-2, 7, "B"}}), []byte("'; '"), []byte("', '")), // a tag can hold no comma
		"half floats":     parquetOf([]any{map[string]any{"A": "A", "B": []byte{0, 0x3e}}, map[string]any{"A": "B", "B": []byte{0, 0xc0}}}, halves),
	} {
		m, info, err := matrix.Read(bytes.NewReader(content), "f", matrix.Options{})
		if err != nil || !slices.Equal(m.Values, []float64{1.5, -2}) || len(info.Warnings) > 0 != (name == "no closing mark" || name == "lists") {
			t.Errorf("%s: got %v, %v, %v", name, m, info, err)
		}
	}
}

// withoutContinuationMarks moves each message's length to where its mark was, and pads its end.
func withoutContinuationMarks(stream []byte) (old []byte) {
	for _, message := range bytes.Split(stream, []byte("\xff\xff\xff\xff"))[1:] {
		length := int(message[0]) | int(message[1])<<8
		if length == 0 {
			return append(old, 0, 0, 0, 0)
		}
		old = slices.Concat(old, []byte{byte(length + 4), byte((length + 4) >> 8), 0, 0}, message[4:4+length], make([]byte, 4), message[4+length:])
	}
	return old
}

func TestClinicalTableInAnArchiveOrWithLineBreaks(t *testing.T) {
	geo := strings.Replace(string(clinicalLayouts["GEO"](smallClinical)), "!Sample_", "!Series_summary\t\"a\nb\"\n!Sample_x\t\"c\rd\"\t\"e\"\n!Sample_", 1)
	for name, content := range map[string][]byte{
		"GEO":     []byte(geo),
		"archive": zipOf(map[string][]byte{"exposure.tsv": smallMatrix.tsv(), "clinical.tsv": smallClinical.tsv()}),
	} {
		if got, err := clinical.Read(bytes.NewReader(content), "f", clinical.Options{}); err != nil || !slices.Equal(got.Days, []float64{10.5, 20}) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}
