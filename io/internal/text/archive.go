package text

import (
	"archive/tar"
	"archive/zip"
	"compress/bzip2"
	"errors"
	"io"
	"io/fs"
	"path"
	"strings"
	"unicode"

	"github.com/klauspost/compress/zstd"
)

// archive steps through the files in a zip or tar archive. Nothing is written to
// disk, so a member's name, whatever it says, is only a name. Links are passed over.
type archive struct {
	format string
	next   func() (member, error) // io.EOF after the last
}

// member is a file in an archive. It can be opened until the next one is asked for.
type member struct {
	name string
	size int64
	open func() (io.Reader, error)
}

// cleanName gives a member's name the form in which it is shown and asked for.
func cleanName(name string) string {
	name = strings.Map(func(r rune) rune {
		switch {
		case r == '\\':
			return '/'
		case !unicode.IsGraphic(r):
			return '?'
		}
		return r
	}, toUTF8([]byte(name)))
	return path.Clean("/" + name)[1:]
}

func isTar(start string) bool {
	if len(start) <= 262 || !strings.Contains(start, "\x00") {
		return false
	}
	_, err := tar.NewReader(strings.NewReader(start)).Next() // the oldest form has no mark, only a checksum
	return start[257:262] == "ustar" || err == nil
}

func isZip(start string) bool {
	return strings.HasPrefix(start, "PK\x03\x04") || strings.HasPrefix(start, "PK\x05\x06")
}

func newTar(content io.Reader) *archive {
	reader := tar.NewReader(content)
	return &archive{"tar", func() (member, error) {
		for {
			header, err := reader.Next()
			if errors.Is(err, io.EOF) { // the checksum of a compressed archive comes after its last member
				if _, err = io.Copy(io.Discard, content); err == nil {
					return member{}, io.EOF
				}
			}
			if err != nil && !errors.Is(err, tar.ErrInsecurePath) {
				return member{}, Damaged("tar", err)
			}
			if header.Typeflag == tar.TypeReg || header.Typeflag == tar.TypeGNUSparse {
				return member{cleanName(header.Name), header.Size, func() (io.Reader, error) { return reader, nil }}, nil
			}
		}
	}}
}

func openZip(whole *io.SectionReader) (*zip.Reader, error) {
	const bzip2Method = 12
	reader, err := zip.NewReader(whole, whole.Size())
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, Damaged("zip or xlsx", err)
	}
	reader.RegisterDecompressor(bzip2Method, func(r io.Reader) io.ReadCloser { return io.NopCloser(bzip2.NewReader(r)) })
	reader.RegisterDecompressor(zstd.ZipMethodWinZip, zstd.ZipDecompressor(zstd.WithDecoderMaxWindow(widestWindow)))
	return reader, nil
}

func newZip(files []*zip.File) *archive {
	return &archive{"zip", func() (member, error) {
		for len(files) > 0 {
			file := files[0]
			if files = files[1:]; file.Mode()&(fs.ModeDir|fs.ModeSymlink) == 0 {
				return member{cleanName(file.Name), int64(file.UncompressedSize64), func() (io.Reader, error) { return openZipped(file) }}, nil
			}
		}
		return member{}, io.EOF
	}}
}

func openZipped(file *zip.File) (io.Reader, error) {
	const encrypted = 1
	if file.Flags&encrypted != 0 {
		return nil, Refusal("a zip archive with a password is not supported; unpack it")
	}
	content, err := file.Open()
	switch {
	case errors.Is(err, zip.ErrAlgorithm):
		return nil, Refusal("the zip archive's method of compression (number %d) is not supported; unpack it", file.Method)
	case err != nil:
		return nil, Damaged("zip", err)
	}
	return content, nil
}

// each visits the members that are left, until visit returns false. It bounds what their names can take.
func (a *archive) each(limits Limits, visit func(member) bool) error {
	const shortestEntry = 32
	for listed := int64(0); ; {
		m, err := a.next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if listed += shortestEntry + int64(len(m.name)); listed > max(limits.LineBytes, 64<<20) {
			return PastLimit("bytes in the archive's list of files", limits.LineBytes, "line_bytes")
		}
		if m.name != "" && !visit(m) {
			return nil
		}
	}
}

// rest reads as nothing, once it has passed over the rest of an archive and found no fault.
type rest struct {
	*archive
	limits Limits
	after  string // the member that was read
}

func (r rest) Read([]byte) (int, error) {
	verdict := io.EOF
	err := r.each(r.limits, func(m member) bool {
		if m.name == r.after {
			verdict = Refusal("the archive holds two files of this name; unpack the one that is meant")
		}
		return m.name != r.after
	})
	if err != nil {
		return 0, err
	}
	return 0, verdict
}
