package cache

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"hash"
	"hash/crc32"
	"io"
	"os"
	"regexp"
	"sync"
)

// Key names an entry by all that its content depends on.
type Key string

// NewKey hashes the parts, which must hold no pointers, with the program's build.
func NewKey(parts ...any) Key {
	sum := sha256.New()
	fmt.Fprint(sum, build())
	for _, part := range parts {
		fmt.Fprintf(sum, " %T ", part)
		// A run with references makes keys of millions of positions, which fmt would take a second over.
		if positions, isList := part.([]int); isList {
			packed := binary.AppendVarint(nil, int64(len(positions)))
			for _, position := range positions {
				packed = binary.AppendVarint(packed, int64(position))
			}
			_, _ = sum.Write(packed) // a hash takes anything
			continue
		}
		fmt.Fprintf(sum, "%#v", part)
	}
	return Key(hex.EncodeToString(sum.Sum(nil)))
}

// Go's linker puts an id near the start of an executable. It ends with a hash of the content.
var buildID = regexp.MustCompile(`([\w-]{20}/){3}[\w-]{20}`)

// build identifies the running executable by its content, since a version number
// does not change while a program is being worked on.
var build = sync.OnceValue(func() string {
	path, err := os.Executable()
	if err != nil {
		return rand.Text() // an unknown build reuses nothing
	}
	if id := buildID.Find(head(path)); id != nil {
		return string(id)
	}
	sum, err := digest(crc32.New(castagnoli), path)
	if err != nil {
		return rand.Text()
	}
	return sum
})

func head(path string) []byte {
	start := make([]byte, 16<<10)
	if file, err := os.Open(path); err == nil {
		_, _ = file.Read(start) // what stays zero holds no id
		_ = file.Close()
	}
	return start
}

// largeFile is the size from which a file's SHA-256 is worth remembering.
var largeFile int64 = 256 << 20

// SHA256 returns the checksum of a file's content. That of a large file is
// remembered by its size, its time and a CRC of its content, which is several times quicker.
func (s *Store) SHA256(path string) (string, error) {
	info, err := os.Stat(path)
	if err != nil || info.Size() < largeFile || s.temporary {
		return digest(sha256.New(), path)
	}
	quick, err := digest(crc32.New(castagnoli), path)
	if err != nil {
		return "", err
	}
	key := NewKey("SHA-256", info.Size(), info.ModTime().UnixNano(), quick)
	sum, _, _, err := Fetch(s, key, func() (string, []float64, error) {
		sum, err := digest(sha256.New(), path)
		return sum, nil, err
	})
	return sum, err
}

func digest(sum hash.Hash, path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close() //nolint:errcheck // it is only read
	_, err = io.Copy(sum, file)
	return hex.EncodeToString(sum.Sum(nil)), err
}
