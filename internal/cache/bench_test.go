package cache

import (
	"os"
	"path/filepath"
	"testing"
)

// BenchmarkCold is what the cache adds to a first reading of 20,000 genes × 1,400 samples.
func BenchmarkCold(b *testing.B) {
	numbers, input := make([]float64, 20_000*1400), filepath.Join(b.TempDir(), "input")
	if err := os.WriteFile(input, make([]byte, 6*len(numbers)), 0o600); err != nil {
		b.Fatal(err)
	}
	b.Run("checksum", func(b *testing.B) {
		for b.Loop() {
			if _, err := Temporary().SHA256(input); err != nil {
				b.Fatal(err)
			}
		}
	})
	b.Run("entry", func(b *testing.B) {
		store := &Store{dir: b.TempDir()} // with no capacity, so that each entry is new
		for b.Loop() {
			_, _, _, _ = Fetch(store, NewKey(), func() (int, []float64, error) { return 0, numbers, nil })
			store.Close()
		}
	})
}
