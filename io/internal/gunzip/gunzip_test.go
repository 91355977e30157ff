package gunzip

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/iotest"

	other "github.com/klauspost/compress/gzip"
)

func compress(t testing.TB, plain []byte, level int) []byte {
	t.Helper()
	var packed bytes.Buffer
	w, err := gzip.NewWriterLevel(&packed, level)
	if err != nil {
		t.Fatal(err)
	}
	w.Name, w.Comment, w.Extra = "table.tsv", "made up", []byte{0, 1, 0}
	if _, err := w.Write(plain); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	return packed.Bytes()
}

func numbers(size int) []byte {
	random := rand.New(rand.NewPCG(1, 1))
	var text []byte
	for len(text) < size {
		text = fmt.Appendf(text, "%.15g\t", 8+2*random.NormFloat64())
	}
	return text[:size]
}

func TestRestoresWhatTheStandardLibraryCompressed(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	noise, skewed := make([]byte, 400_000), make([]byte, 400_000)
	for i := range noise {
		noise[i], skewed[i] = byte(random.Uint32()), byte(random.ExpFloat64()*6) // rare bytes get long codes
	}
	for name, plain := range map[string][]byte{
		"empty": nil, "short": []byte("abcabcabc"), "numbers": numbers(700_000), "noise": noise, "skewed": skewed,
		"one run": make([]byte, 700_000), "far matches": bytes.Repeat(noise[:32_700], 20), "near matches": bytes.Repeat([]byte("0\t0.5\t"), 90_000),
	} {
		for _, level := range []int{gzip.HuffmanOnly, gzip.NoCompression, gzip.BestSpeed, gzip.DefaultCompression} {
			packed := compress(t, plain, level)
			twice := slices.Concat(packed, packed, make([]byte, 3000))
			for _, source := range []io.Reader{bytes.NewReader(twice), iotest.DataErrReader(iotest.HalfReader(bytes.NewReader(twice)))} {
				got, err := io.ReadAll(NewReader(source))
				if err != nil || !bytes.Equal(got, slices.Concat(plain, plain)) {
					t.Errorf("%s, level %d: %d bytes of %d, error %v", name, level, len(got), 2*len(plain), err)
				}
			}
		}
	}
}

func TestDamageIsNeverPassedOn(t *testing.T) {
	plain := numbers(600)
	for _, level := range []int{gzip.NoCompression, gzip.DefaultCompression} {
		packed := compress(t, plain, level)
		for i := range packed {
			if _, err := io.ReadAll(NewReader(bytes.NewReader(packed[:i]))); err == nil {
				t.Errorf("level %d: no error when cut at %d", level, i)
			}
			flipped := slices.Clone(packed)
			flipped[i] ^= 1 << (i % 8)
			if got, err := io.ReadAll(NewReader(bytes.NewReader(flipped))); err == nil && !bytes.Equal(got, plain) {
				t.Errorf("level %d: wrong content after a flip at %d", level, i)
			}
		}
	}
}

// FuzzReader feeds arbitrary DEFLATE data to this decoder and to the standard library's.
func FuzzReader(f *testing.F) {
	const header = "\x1f\x8b\x08\x00\x00\x00\x00\x00\x00\xff"
	for _, size := range []int{0, 20, 500} {
		packed := compress(f, numbers(size), gzip.DefaultCompression)
		f.Add(packed[bytes.Index(packed, []byte("made up"))+8:])
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		packed := append([]byte(header), body...)
		got, err := io.ReadAll(NewReader(bytes.NewReader(packed)))
		oracle, _ := gzip.NewReader(bytes.NewReader(packed))
		want, wantErr := io.ReadAll(oracle)
		shared := min(len(got), len(want))
		if !bytes.Equal(got[:shared], want[:shared]) || wantErr == nil && err != nil || err == nil && len(got) != len(want) {
			t.Errorf("%d bytes and %v; the standard library gives %d and %v", len(got), err, len(want), wantErr)
		}
	})
}

func BenchmarkNumbers(b *testing.B) {
	plain := numbers(8 << 20)
	packed := compress(b, plain, gzip.DefaultCompression)
	for name, open := range map[string]func(io.Reader) (io.Reader, error){
		"gunzip":    func(r io.Reader) (io.Reader, error) { return NewReader(r), nil },
		"klauspost": func(r io.Reader) (io.Reader, error) { return other.NewReader(r) },
	} {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(plain)))
			for b.Loop() {
				r, err := open(bytes.NewReader(packed))
				if err == nil {
					_, err = io.Copy(io.Discard, r)
				}
				if err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
