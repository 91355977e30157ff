package acceptance

import (
	"bytes"
	"runtime/metrics"
	"slices"
	"strings"
	"testing"

	"github.com/integrate/integrate/io/matrix"
)

// binaryForms returns the small matrix in each form that is not plain text.
func binaryForms() map[string][]byte {
	forms := map[string][]byte{}
	for name, save := range containers {
		if name == "gzip" || name == "zstd" || name == "xlsx" || strings.HasPrefix(name, "Arrow") || strings.HasPrefix(name, "Parquet") {
			forms[name] = save(smallMatrix)
		}
	}
	return forms
}

func allocated() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

// readDamaged fails the test if reading a small file takes much memory.
func readDamaged(t *testing.T, content []byte) (*matrix.Matrix, error) {
	t.Helper()
	before := allocated()
	m, _, err := matrix.Read(bytes.NewReader(content), "f", matrix.Options{})
	if used := allocated() - before; used > 256<<20 {
		t.Errorf("%d bytes made the reader allocate %d MiB; %v", len(content), used>>20, err)
	}
	return m, err
}

func TestTruncatedFilesAreRefused(t *testing.T) {
	for name, content := range binaryForms() {
		for length := len(content) - 1; length >= 0; length -= 1 + len(content)/400 {
			if _, err := readDamaged(t, content[:length]); err == nil || !strings.HasPrefix(err.Error(), "f:") {
				t.Errorf("%s cut to %d of %d bytes: got %v", name, length, len(content), err)
			}
		}
	}
}

// Arrow and Parquet need carry no checksum, so a changed value can pass; the other forms do.
func TestCorruptFilesDoNoHarm(t *testing.T) {
	for name, content := range binaryForms() {
		checked := !strings.HasPrefix(name, "Arrow") && !strings.HasPrefix(name, "Parquet")
		for at := 0; at < len(content); at += 1 + 2*(len(content)/600) {
			for _, scribble := range []string{string([]byte{content[at] ^ 0x7f}), "\xfe\xff\xff\xff\x07"} { // the second reads as a huge count
				damaged := slices.Clone(content)
				copy(damaged[at:], scribble)
				if m, err := readDamaged(t, damaged); err == nil && checked && compare(m, smallMatrix) != "" {
					t.Errorf("%s with byte %d changed: %s", name, at, compare(m, smallMatrix))
				}
			}
		}
	}
}

func FuzzBinary(f *testing.F) {
	for name, content := range binaryForms() {
		if name != "xlsx" { // its checksums stop every mutation at the door
			f.Add(content)
		}
	}
	f.Add(typedArrow())
	f.Add(typedParquet())
	f.Fuzz(func(t *testing.T, content []byte) {
		if m, err := readDamaged(t, content); err == nil && len(m.Values) != len(m.Rows)*len(m.Columns) {
			t.Errorf("ill-formed: %v", m)
		}
	})
}
