package cache

import (
	"fmt"
	"io"
	"os"
	"unsafe"
)

// Floats are the numbers of an entry, left on disk until they are asked for.
type Floats struct {
	file   *os.File
	memory *[][]float64 // the rest, where no disk would take them all
	onDisk int          // how many precede those in memory
	store  *Store
}

// ReadAt fills into with the numbers from offset on.
func (f Floats) ReadAt(into []float64, offset int) (err error) {
	fromDisk := len(into)
	if f.memory != nil {
		fromDisk = min(len(into), max(0, f.onDisk-offset))
		err = copyAt(into[fromDisk:], *f.memory, max(0, offset-f.onDisk))
	}
	if fromDisk > 0 && err == nil {
		_, err = f.file.ReadAt(bytesOf(into[:fromDisk]), 8*int64(offset))
	}
	if err != nil {
		err = fmt.Errorf("reading the cache: %w; run again, or with --no-cache", err)
		f.store.failure.CompareAndSwap(nil, &err)
	}
	return err
}

func copyAt(into []float64, parts [][]float64, offset int) error {
	for _, part := range parts {
		skipped := min(offset, len(part))
		into, offset = into[copy(into, part[skipped:]):], offset-skipped
	}
	if len(into) > 0 {
		return io.ErrUnexpectedEOF
	}
	return nil
}

func writeFloats(w io.Writer, parts [][]float64) error {
	const piece = 1 << 15 // so that a checksum and a write both find it in the processor's cache
	for _, part := range parts {
		for at := 0; at < len(part); at += piece {
			if _, err := w.Write(bytesOf(part[at:min(at+piece, len(part))])); err != nil {
				return err
			}
		}
	}
	return nil
}

// bytesOf views numbers as bytes. An entry is read only by the build that wrote it, so their order is the same.
func bytesOf(numbers []float64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(numbers))), 8*len(numbers))
}
