package matrix_test

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"encoding/base64"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/integrate/integrate/io/matrix"
	"github.com/integrate/integrate/io/table"
)

// The plain layout as xz -0 and bzip2 compress it.
const (
	plainXZ    = "/Td6WFoAAATm1rRGAgAhAQwAAACPmEGcAQAaaWQJczEJczIKQQkxLjUJTkEKQgktMgkzMDAKAACIOKY0QvvI0AABMxv3GYheH7bzfQEAAAAABFla"
	plainBzip2 = "QlpoOTFBWSZTWadD6aYAAAxdgAAwAAN6ADABBCAIACAAIo9NQPTU0KYAAS4moK2RNGQG/YigLfF3JFOFCQp0Pppg"
)

// tarred and inZip take names and contents in turn.
func tarred(t testing.TB, files ...string) string {
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	err := w.WriteHeader(&tar.Header{Name: "link", Linkname: "elsewhere", Typeflag: tar.TypeSymlink})
	for file := range slices.Chunk(files, 2) {
		err = errors.Join(err, w.WriteHeader(&tar.Header{Name: file[0], Size: int64(len(file[1]))}))
		_, failure := w.Write([]byte(file[1]))
		err = errors.Join(err, failure)
	}
	if err = errors.Join(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func inZip(t testing.TB, files ...string) string {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for file := range slices.Chunk(files, 2) {
		member, err := w.Create(file[0])
		if err == nil {
			_, err = member.Write([]byte(file[1]))
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func gz(t testing.TB, content string) string { return string(zipped(t, []byte(content))) }

func saved(t *testing.T, folder, name, content string) string {
	path := filepath.Join(folder, name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// packings all hold the plain layout as their only table.
func packings(t testing.TB) map[string]string {
	plain := layouts["plain"]
	decoded := func(encoded string) string {
		content, _ := base64.StdEncoding.DecodeString(encoded)
		return string(content)
	}
	m, _, _ := read(plain, matrix.Options{})
	return map[string]string{
		"xz": decoded(plainXZ), "bzip2": decoded(plainBzip2),
		"joined, padded gzip": gz(t, plain[:9]) + gz(t, plain[9:]) + "\x00\x00\x00",
		"tar":                 tarred(t, "README.md", "x", "./a/m.txt", plain, "empty", ""),
		"tar.gz":              gz(t, tarred(t, "a/MANIFEST.txt", "x", "a/m.txt.gz", gz(t, plain))),
		"zip":                 inZip(t, "a/", "", "a/m.txt", plain, "__MACOSX/a/._m.txt", "x"),
		"Arrow in a zip":      inZip(t, "m", string(written(t, matrix.WriteArrow, m))),
		"tar.gz in a zip":     inZip(t, "a.tgz", gz(t, tarred(t, "m", plain))),
		"zip in a zip":        inZip(t, "a.zip", inZip(t, "m", plain)),
		"names that climb":    tarred(t, "../../m.txt", plain),
	}
}

func TestPackings(t *testing.T) {
	for name, content := range packings(t) {
		folder := t.TempDir()
		m, _, err := matrix.ReadFile(saved(t, folder, "f", content), matrix.Options{})
		streamed, _, streamErr := matrix.Read(bytes.NewBufferString(content), "f", matrix.Options{})
		if err := errors.Join(err, streamErr); err != nil {
			t.Errorf("%s: %v", name, err)
		} else if left, _ := os.ReadDir(folder); show(m) != twoByTwo || show(streamed) != twoByTwo || len(left) != 1 {
			t.Errorf("%s: got %s and %s, and left %v", name, show(m), show(streamed), left)
		}
	}
}

func TestDamagedPackingsNeverGiveOtherValues(t *testing.T) {
	for name, content := range packings(t) {
		if name == "tar" || name == "names that climb" || name == "joined, padded gzip" { // no checksum covers them whole
			continue
		}
		for at := range len(content) {
			changed := []byte(content)
			changed[at] ^= 0x55
			for _, damaged := range []string{content[:at], string(changed)} {
				if m, _, err := read(damaged, matrix.Options{}); err == nil && show(m) != twoByTwo {
					t.Errorf("%s at byte %d: got %s", name, at, show(m))
				}
			}
		}
	}
}

func TestAPathContinuesIntoAnArchive(t *testing.T) {
	files := []string{"s/a.txt", "id\tx\nZ\t1\n", "s/b.txt", layouts["plain"], "s/old/a.txt", "id\tx\nZ\tz\n", "s/in.zip", inZip(t, "d/c", layouts["plain"], "e", "x")}
	for _, content := range []string{gz(t, tarred(t, files...)), inZip(t, files...)} {
		archive := saved(t, t.TempDir(), "f", content)
		for _, member := range []string{"s/b.txt", "b.txt", "in.zip/c"} {
			path := filepath.Join(archive, member)
			m, _, err := matrix.ReadFile(path, matrix.Options{})
			onDisk, _ := matrix.Files(path, matrix.Options{})
			if _, inside := table.Locate(path); err != nil || show(m) != twoByTwo || !slices.Equal(onDisk, []string{archive}) || inside != member {
				t.Errorf("%s: got %v from %v, %v", member, m, onDisk, err)
			}
		}
		for member, want := range map[string]string{
			"":          `which file in the archive is meant? continue the path with a slash and one of "s/a.txt", "s/b.txt"`,
			"a.txt":     `one of "s/a.txt", "s/old/a.txt"`,
			"old/a.txt": filepath.Join("f", "s", "old", "a.txt") + ":2: column 2",
			"link":      `"link" is not in the archive`,
			"b.txt/x":   "no folder or archive",
		} {
			_, _, err := matrix.ReadFile(filepath.Join(archive, member), matrix.Options{})
			if err == nil || !strings.Contains(err.Error(), want) || errors.Is(err, fs.ErrNotExist) != (member == "link" || member == "b.txt/x") {
				t.Errorf("%q: got %v", member, err)
			}
		}
	}
}

func TestArchiveRefusals(t *testing.T) {
	plain, large := layouts["plain"], "id\ts1\n"+strings.Repeat("A\t0\n", 5000)
	withDirectoryByte := func(offset int, value byte) string {
		content := []byte(inZip(t, "m", plain))
		content[bytes.Index(content, []byte("PK\x01\x02"))+offset] = value
		return string(content)
	}
	deep := plain
	for range 7 {
		deep = inZip(t, "m", deep)
	}
	for content, want := range map[string]string{
		inZip(t, "m", large):                      "raise limits.decompressed_bytes",
		gz(t, tarred(t, ".x", large, "m", plain)): "raise limits.decompressed_bytes",
		inZip(t):                                  "no table in the archive",
		withDirectoryByte(8, 1):                   "password is not supported",
		withDirectoryByte(10, 9):                  "(number 9) is not supported",
		inZip(t, "META-INF/manifest.xml", "<x/>"): "OpenDocument",
		deep: "times over",
		tarred(t, "m", plain+plain[9:])[:1024+len(plain)]: "cut short",
	} {
		_, _, err := read(content, matrix.Options{Options: table.Options{Limits: table.Limits{DecompressedBytes: 10_000}}})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	twice := saved(t, t.TempDir(), "f", tarred(t, "m", plain, "m", plain))
	if _, _, err := matrix.ReadFile(filepath.Join(twice, "m"), matrix.Options{}); err == nil || !strings.Contains(err.Error(), "two files of this name") {
		t.Errorf("got %v", err)
	}
}

func TestCartsUnopened(t *testing.T) {
	const one, two = "00000000-0000-4000-8000-000000000001", "00000000-0000-4000-8000-000000000002"
	cartSheet := "File ID\tFile Name\tSample ID\n" + one + "\tc.tsv\ts1\n" + two + "\tc.tsv\ts2\n"
	members := []string{"MANIFEST.txt", "id\n", two + "/c.tsv.gz", gz(t, star("NA", "300")), one + "/c.tsv", star("1.5", "-2")}
	folder := t.TempDir()
	cart, sheetPath := saved(t, folder, "gdc_download_1.tar.gz", gz(t, tarred(t, members...))), saved(t, folder, "sheet.tsv", cartSheet)
	whole := saved(t, t.TempDir(), "all", inZip(t, append(members, "sheet.tsv", cartSheet)...))
	for _, c := range []struct {
		path, sheet string
		files       []string
	}{
		{cart, sheetPath, []string{sheetPath, cart}}, {cart, "", []string{sheetPath, cart}}, {folder, "", []string{sheetPath, cart}},
		{sheetPath, "", []string{sheetPath, cart}}, {whole, "", []string{whole}},
	} {
		m, info, err := matrix.ReadFile(c.path, matrix.Options{SampleSheet: c.sheet})
		files, _ := matrix.Files(c.path, matrix.Options{SampleSheet: c.sheet})
		if err != nil || show(m) != twoByTwo || !slices.Equal(files, c.files) || !slices.Equal(info.Symbols, []string{"x", "y"}) {
			t.Errorf("%s: got %v from %v, %v", c.path, m, files, err)
		}
	}
	short := saved(t, t.TempDir(), "f", gz(t, tarred(t, members[:2]...)))
	if _, _, err := matrix.ReadFile(short, matrix.Options{SampleSheet: sheetPath}); err == nil || !strings.Contains(err.Error(), `sheet.tsv:2: "c.tsv" is not in`) {
		t.Errorf("got %v", err)
	}
}

// FuzzArchive checks that any bytes give a well-formed matrix or an error that names the file,
// as they are and as the member of an archive, under any name.
func FuzzArchive(f *testing.F) {
	for _, content := range packings(f) {
		f.Add(content, "m")
	}
	f.Add(tarred(f, "a/m", layouts["plain"], "b/m", "x"), "../x")
	limits := table.Limits{DecompressedBytes: 1 << 20, Cells: 1 << 20}
	f.Fuzz(func(t *testing.T, content, name string) {
		checkRead(t, content, limits)
		if name = strings.TrimRight(name, "/"); len(name) < 1000 {
			var out bytes.Buffer
			w := zip.NewWriter(&out)
			member, _ := w.CreateHeader(&zip.FileHeader{Name: name})
			if _, err := member.Write([]byte(content)); err != nil || w.Close() != nil {
				t.Fatal(err)
			}
			checkRead(t, out.String(), limits)
		}
	})
}
