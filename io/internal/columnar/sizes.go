package columnar

import (
	"errors"
	"io"

	"github.com/klauspost/compress/zstd"

	"github.com/integrate/integrate/io/internal/text"
)

// Both libraries allocate whatever a file declares, and running out of memory
// cannot be recovered from. So the declared sizes are checked first.

// mostExpansion is above what LZ4 and zstd achieve on constant data.
const mostExpansion = 40_000

var errImpossibleSize = errors.New("a declared size is impossible")

// readAt panics, as a slice does, outside the file; guarded reports that as damage.
func readAt(file *io.SectionReader, at, length int64) []byte {
	if at < 0 || length < 0 || length > file.Size()-at {
		panic(io.ErrUnexpectedEOF)
	}
	b := make([]byte, length)
	if _, err := file.ReadAt(b, at); err != nil && length > 0 {
		panic(err)
	}
	return b
}

// frameFits reports whether the zstd frame at the given place, if there is one,
// asks for no more memory than content of the given size needs.
func frameFits(file *io.SectionReader, at, size int64) bool {
	const widestWindow = 128 << 20
	var frame zstd.Header
	if frame.Decode(readAt(file, at, min(zstd.HeaderMaxSize, file.Size()-at))) != nil {
		return true
	}
	return frame.FrameContentSize <= uint64(size) && frame.WindowSize <= uint64(max(size, widestWindow))
}

// reserveBatch asks for the memory of a batch as it is stored and as columns.
func reserveBatch(rows int64, columns int, storedBytes int64) error {
	const perCell, perRow = 12, 96 // a number, in a slice that grows; an id
	return text.Reserve(storedBytes+rows*(perCell*int64(columns)+perRow), "a batch of rows")
}
