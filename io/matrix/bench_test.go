package matrix_test

import (
	"bytes"
	"io"
	"math"
	"testing"

	"github.com/integrate/integrate/io/matrix"
)

func benchmarkRead(b *testing.B, content []byte) {
	b.SetBytes(int64(len(content)))
	b.ReportAllocs()
	for b.Loop() {
		if _, _, err := matrix.Read(bytes.NewReader(content), "f", matrix.Options{}); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkReadTSV(b *testing.B) {
	m := random(20_000, 1000)
	b.Run("17 digits", func(b *testing.B) { benchmarkRead(b, written(b, matrix.WriteTSV, m)) })
	for i, value := range m.Values {
		m.Values[i] = math.Round(value*1e4) / 1e4
	}
	b.Run("4 decimals", func(b *testing.B) { benchmarkRead(b, written(b, matrix.WriteTSV, m)) })
}

func BenchmarkReadGzip(b *testing.B) {
	benchmarkRead(b, zipped(b, written(b, matrix.WriteTSV, random(10_000, 130))))
}

func BenchmarkReadArrow(b *testing.B) {
	benchmarkRead(b, written(b, matrix.WriteArrow, random(20_000, 1000)))
}

func BenchmarkWrite(b *testing.B) {
	m := random(20_000, 1000)
	for name, write := range map[string]func(io.Writer, *matrix.Matrix) error{"TSV": matrix.WriteTSV, "Arrow": matrix.WriteArrow} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if err := write(io.Discard, m); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkReadThreeDecimals(b *testing.B) {
	m := random(20_000, 500)
	for i, value := range m.Values {
		m.Values[i] = math.Round(value*1e3) / 1e3
	}
	benchmarkRead(b, written(b, matrix.WriteTSV, m))
}

func BenchmarkReadWide(b *testing.B) {
	benchmarkRead(b, written(b, matrix.WriteTSV, random(20, 100_000)))
}
