package cache

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"hash"
	"hash/crc32"
	"io"
	"os"
	"sync"
)

// Key names an entry by all that its content depends on.
type Key string

// NewKey hashes the parts, which must hold no pointers, with the program's build.
func NewKey(parts ...any) Key {
	sum := sha256.New()
	fmt.Fprintf(sum, "%s %#v", build(), parts)
	return Key(hex.EncodeToString(sum.Sum(nil)))
}

// build identifies the running executable by its bytes, since a version number
// does not change while a program is being worked on.
var build = sync.OnceValue(func() string {
	path, err := os.Executable()
	if err != nil {
		return rand.Text() // an unknown build reuses nothing
	}
	sum, err := digest(crc32.New(castagnoli), path)
	if err != nil {
		return rand.Text()
	}
	return sum
})

// SHA256 returns the checksum of a file's content.
func SHA256(path string) (string, error) { return digest(sha256.New(), path) }

func digest(sum hash.Hash, path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close() //nolint:errcheck // it is only read
	_, err = io.Copy(sum, file)
	return hex.EncodeToString(sum.Sum(nil)), err
}
