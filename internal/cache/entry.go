package cache

import (
	"bytes"
	"encoding/binary"
	"encoding/gob"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"time"
	"unsafe"
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// An entry ends with the length of its gob value and the checksum of all before.
const trailerBytes = 8 + 4

// Floats are the numbers of an entry, left on disk until they are asked for.
type Floats struct {
	file  *os.File
	start int64
}

// ReadAt fills into with the numbers from offset on.
func (f Floats) ReadAt(into []float64, offset int) error {
	if _, err := f.file.ReadAt(bytesOf(into), f.start+8*int64(offset)); err != nil {
		return fmt.Errorf("reading the cache: %w", err)
	}
	return nil
}

// Fetch returns the entry for key. If it is absent or damaged, compute makes it anew.
func Fetch[T any](s *Store, key Key, compute func() (T, []float64, error)) (value T, floats Floats, reused bool, err error) {
	path := filepath.Join(s.dir, string(key)+".entry")
	if !s.temporary {
		var stored T
		if floats, err := s.read(path, key, &stored); err == nil {
			return stored, floats, true, nil
		}
	}
	value, numbers, err := compute()
	if err != nil || s.temporary && len(numbers) == 0 {
		return value, floats, false, err
	}
	if floats, err = s.write(path, key, value, numbers); err != nil {
		err = fmt.Errorf("keeping intermediate results in %s: %w; free some space, or set INTEGRATE_CACHE to another folder", s.dir, err)
	}
	return value, floats, false, err
}

func (s *Store) read(path string, key Key, value any) (_ Floats, err error) {
	file, err := os.Open(path)
	if err != nil {
		return Floats{}, err
	}
	defer func() {
		if err != nil {
			err = errors.Join(err, file.Close())
		}
	}()
	size, err := file.Seek(-trailerBytes, io.SeekEnd)
	if err != nil {
		return Floats{}, err
	}
	var trailer [trailerBytes]byte
	if _, err := io.ReadFull(file, trailer[:]); err != nil {
		return Floats{}, err
	}
	sum := crc32.New(castagnoli)
	if _, err := io.Copy(sum, io.MultiReader(bytes.NewReader([]byte(key)), io.NewSectionReader(file, 0, size+8))); err != nil {
		return Floats{}, err
	}
	if sum.Sum32() != binary.LittleEndian.Uint32(trailer[8:]) {
		return Floats{}, errors.New("damaged entry")
	}
	start := int64(binary.LittleEndian.Uint64(trailer[:]))
	if err := gob.NewDecoder(io.NewSectionReader(file, 0, start)).Decode(value); err != nil {
		return Floats{}, err
	}
	_ = os.Chtimes(path, time.Time{}, time.Now()) // at worst the entry expires early
	s.keep(file)
	return Floats{file, start}, nil
}

func (s *Store) write(path string, key Key, value any, numbers []float64) (Floats, error) {
	var head bytes.Buffer
	if err := gob.NewEncoder(&head).Encode(value); err != nil {
		return Floats{}, err
	}
	file, err := os.CreateTemp(s.dir, "partial-")
	if err != nil {
		return Floats{}, err
	}
	sum := crc32.Checksum([]byte(key), castagnoli)
	for _, part := range [][]byte{head.Bytes(), bytesOf(numbers), binary.LittleEndian.AppendUint64(nil, uint64(head.Len()))} {
		sum = crc32.Update(sum, castagnoli, part)
		if err == nil {
			_, err = file.Write(part)
		}
	}
	if err == nil {
		_, err = file.Write(binary.LittleEndian.AppendUint32(nil, sum))
	}
	if err = errors.Join(err, file.Close()); err != nil {
		_ = os.Remove(file.Name()) // the first failure is the one to report
		return Floats{}, err
	}
	return s.publish(file.Name(), path, int64(head.Len()))
}

// publish gives a finished entry its name and opens it for reading.
func (s *Store) publish(partial, path string, start int64) (Floats, error) {
	// Windows refuses the rename while another run reads the entry; the partial file serves as well.
	if s.temporary || os.Rename(partial, path) != nil {
		path = partial
	}
	file, err := os.Open(path)
	if err != nil {
		return Floats{}, err
	}
	if s.temporary {
		_ = os.Remove(path) // an open file outlives its name, so even a kill leaves nothing
	}
	s.keep(file)
	return Floats{file, start}, nil
}

// bytesOf views numbers as bytes. An entry is read only by the build that wrote it, so their order is the same.
func bytesOf(numbers []float64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(numbers))), 8*len(numbers))
}
