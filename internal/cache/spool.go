package cache

import (
	"io"
	"os"
)

// A Spool collects numbers in a temporary file, so that they need not all be in memory. From the first that the disk
// refuses, it holds them in memory. It is for one writer at a time.
type Spool struct {
	store  *Store
	file   *os.File // nil until there is something to write
	onDisk int      // numbers
	memory [][]float64
}

// NewSpool returns an empty spool, which lasts until the store is closed.
func (s *Store) NewSpool() *Spool {
	spool := &Spool{store: s}
	s.onClose(spool.close)
	return spool
}

// Append adds numbers, which must not change afterwards.
func (s *Spool) Append(numbers []float64) {
	if len(numbers) == 0 {
		return
	}
	if s.memory == nil && s.write(numbers) == nil {
		s.onDisk += len(numbers)
		return
	}
	s.memory = append(s.memory, numbers)
}

func (s *Spool) write(numbers []float64) error {
	if s.file == nil {
		file, err := createPartial(os.TempDir())
		if err != nil {
			return err
		}
		_ = os.Remove(file.Name()) // an open file outlives its name, so even a kill leaves nothing
		s.file = file
	}
	return writeFloats(s.file, [][]float64{numbers})
}

// Floats gives the numbers that have been appended so far.
func (s *Spool) Floats() Floats {
	floats := Floats{file: s.file, onDisk: s.onDisk, store: s.store}
	if memory := s.memory; memory != nil {
		floats.memory = &memory
	}
	return floats
}

func (s *Spool) copyTo(w io.Writer) error {
	if s.onDisk > 0 {
		written := io.NewSectionReader(s.file, 0, 8*int64(s.onDisk))
		if _, err := io.CopyBuffer(w, written, make([]byte, 1<<18)); err != nil {
			return err
		}
	}
	return writeFloats(w, s.memory)
}

func (s *Spool) close() {
	if s.file != nil {
		discard(s.file)
	}
	*s = Spool{store: s.store}
}
