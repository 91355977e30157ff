package cache

import (
	"cmp"
	"encoding/binary"
	"encoding/gob"
	"errors"
	"hash"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"time"
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// An entry ends with the place of its gob value and the checksum of its key and all before.
const trailerBytes = 8 + 4

// Fetch returns the entry for key. If it is absent or damaged, compute makes it anew.
// The numbers that compute returns must not change afterwards. The error is the store's Failure, or else compute's.
func Fetch[T any](s *Store, key Key, compute func() (T, []float64, error)) (value T, floats Floats, reused bool, err error) {
	return FetchSlices(s, key, func() (T, [][]float64, error) {
		value, numbers, err := compute()
		return value, [][]float64{numbers}, err
	})
}

// FetchSlices is Fetch for several slices of numbers, which Floats gives one after another.
// Large matrices belong among them: they are written without a copy, while gob makes several.
func FetchSlices[T any](s *Store, key Key, compute func() (T, [][]float64, error)) (value T, floats Floats, reused bool, err error) {
	return FetchSpooled(s, key, func(*Spool) (T, [][]float64, error) { return compute() })
}

// FetchSpooled is FetchSlices for a result that is too large to hold. What compute appends to the spool
// comes first in the Floats, and the slices that it returns follow.
func FetchSpooled[T any](
	s *Store, key Key, compute func(*Spool) (T, [][]float64, error),
) (value T, floats Floats, reused bool, err error) {
	if !s.temporary {
		var stored T
		if floats, err := s.read(key, &stored); err == nil {
			return stored, floats, true, nil
		}
	}
	spool := s.NewSpool()
	value, numbers, err := compute(spool)
	if err = cmp.Or(s.Failure(), err); err != nil {
		return value, floats, false, err
	}
	if !s.temporary {
		floats, err := s.write(key, value, spool, numbers)
		if err == nil {
			spool.close()
			return value, floats, false, nil
		}
		s.warn(err)
	}
	for _, part := range numbers {
		spool.Append(part)
	}
	return value, spool.Floats(), false, nil
}

func checksum(key Key) hash.Hash32 {
	sum := crc32.New(castagnoli)
	_, _ = io.WriteString(sum, string(key)) // a hash takes anything
	return sum
}

func (s *Store) read(key Key, value any) (Floats, error) {
	file, err := os.Open(entryPath(s.dir, key))
	if err != nil {
		return Floats{}, err
	}
	markInUse(file)
	if err := decode(file, key, value); err != nil {
		discard(file)
		return Floats{}, err
	}
	_ = os.Chtimes(file.Name(), time.Time{}, time.Now()) // at worst the entry expires early
	s.onClose(func() { _ = file.Close() })
	return Floats{file: file, store: s}, nil
}

func decode(file *os.File, key Key, value any) error {
	size, err := file.Seek(-trailerBytes, io.SeekEnd)
	if err != nil {
		return err
	}
	var trailer [trailerBytes]byte
	if _, err := io.ReadFull(file, trailer[:]); err != nil {
		return err
	}
	sum := checksum(key)
	if _, err := io.CopyBuffer(sum, io.NewSectionReader(file, 0, size+8), make([]byte, 1<<18)); err != nil {
		return err
	}
	if sum.Sum32() != binary.LittleEndian.Uint32(trailer[8:]) {
		return errors.New("damaged entry")
	}
	start := int64(binary.LittleEndian.Uint64(trailer[:]))
	return gob.NewDecoder(io.NewSectionReader(file, start, size-start)).Decode(value)
}

func (s *Store) write(key Key, value any, spool *Spool, numbers [][]float64) (Floats, error) {
	file, err := createPartial(s.dir)
	if err != nil {
		return Floats{}, err
	}
	size, err := encode(file, key, value, spool, numbers)
	if err != nil {
		discard(file)
		return Floats{}, err
	}
	s.publish(file, entryPath(s.dir, key), size)
	return Floats{file: file, store: s}, nil
}

func encode(file *os.File, key Key, value any, spool *Spool, numbers [][]float64) (size int64, err error) {
	sum := checksum(key)
	w := io.MultiWriter(sum, file)
	if err := spool.copyTo(w); err != nil {
		return 0, err
	}
	if err := writeFloats(w, numbers); err != nil {
		return 0, err
	}
	start, err := file.Seek(0, io.SeekCurrent)
	if err == nil {
		err = gob.NewEncoder(w).Encode(value)
	}
	if err == nil {
		err = binary.Write(w, binary.LittleEndian, start)
	}
	if err == nil {
		err = binary.Write(file, binary.LittleEndian, sum.Sum32())
	}
	if err != nil {
		return 0, err
	}
	// NFS tells of a full disk only when a descriptor is closed.
	again, err := os.OpenFile(file.Name(), os.O_WRONLY, 0)
	if err == nil {
		err = again.Close()
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return 0, err
	}
	return file.Seek(0, io.SeekCurrent)
}

// publish gives a finished entry its name, if it fits. Either way the open file serves this run.
func (s *Store) publish(partial *os.File, path string, size int64) {
	s.lock.Lock()
	// Another run may have been first, and be reading its entry.
	_, absent := os.Lstat(path)
	wanted := absent != nil && trim(s.dir, s.capacity-size)
	if !wanted || os.Rename(partial.Name(), path) != nil {
		_ = os.Remove(partial.Name())
	}
	s.lock.Unlock()
	s.onClose(func() {
		// Windows neither renames nor removes an open file.
		if partial.Close() != nil || !wanted || os.Rename(partial.Name(), path) != nil {
			_ = os.Remove(partial.Name())
		}
	})
}
