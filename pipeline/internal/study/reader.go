package study

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"maps"
	"os"
	"reflect"
	"slices"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/integrate/integrate/internal/cache"
	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/keys"
	"github.com/integrate/integrate/internal/parallel"
	"github.com/integrate/integrate/internal/pick"
	"github.com/integrate/integrate/internal/progress"
	"github.com/integrate/integrate/internal/words"
	"github.com/integrate/integrate/io/matrix"
	"github.com/integrate/integrate/io/table"
	"github.com/integrate/integrate/pipeline/internal/config"
)

// Files are read side by side while their sizes add up to no more than this.
const concurrentBytes = 128 << 20

// Reader reads input files through a cache and remembers their checksums.
type Reader struct {
	store  *cache.Store
	limits table.Limits
	log    progress.Log

	lock      sync.Mutex
	checksums map[string]string
}

// NewReader returns a reader that keeps matrices in store.
func NewReader(store *cache.Store, limits keys.Limits, log progress.Log) *Reader {
	return &Reader{store: store, limits: table.Limits(limits), log: log, checksums: map[string]string{}}
}

// Checksums gives the SHA-256 of each file read so far, by path.
func (r *Reader) Checksums() map[string]string {
	r.lock.Lock()
	defer r.lock.Unlock()
	return maps.Clone(r.checksums)
}

func (r *Reader) options(sheet, decimal string) table.Options {
	return table.Options{Limits: r.limits, Sheet: sheet, Decimal: decimal}
}

func (r *Reader) checksum(path string) (string, error) {
	path, _ = table.Locate(path)
	sum, err := r.store.SHA256(path)
	if errors.Is(err, fs.ErrNotExist) {
		return "", fault.Errorf("%s: no such file; check the path (in a config it is relative to the config's folder)", path)
	}
	if err != nil {
		return "", fault.Errorf("%w; name a readable file", err)
	}
	r.lock.Lock()
	defer r.lock.Unlock()
	r.checksums[path] = sum
	return sum, nil
}

// readMatrices reads the assays of all studies, and gives those that it could read and each study's faults.
func (r *Reader) readMatrices(sources []Source) ([][]*Matrix, []error) {
	type job struct {
		study  int
		matrix *Matrix
		size   int64
		err    error
		same   *job // an earlier one that reads the same file in the same way
	}
	var jobs []*job
	var bytes int64
	for i, source := range sources {
		for _, name := range pick.Distinct(append([]string{source.Main}, slices.Sorted(maps.Keys(source.Spec.Assays))...)) {
			spec, has := source.Spec.Assays[name]
			if !has {
				continue
			}
			j := &job{study: i, matrix: &Matrix{Assay: name, Spec: spec}, size: sizeOnDisk(spec)}
			if _, inMemory := source.Matrices[name]; !inMemory {
				j.same, _ = pick.First(jobs, func(other *job) bool { return readAlike(other.matrix.Spec, spec) })
			}
			if j.same == nil {
				bytes += j.size
			}
			jobs = append(jobs, j)
		}
	}
	step := r.log.StartReading("Reading "+words.Count(len(sources), "study"), bytes)
	defer step.End()
	largestFirst := slices.SortedStableFunc(slices.Values(jobs), func(a, b *job) int { return cmp.Compare(b.size, a.size) })
	room := semaphore.NewWeighted(concurrentBytes)
	parallel.For(len(jobs), func(i int) {
		j := largestFirst[i]
		if j.same != nil {
			return
		}
		if given, inMemory := sources[j.study].Matrices[j.matrix.Assay]; inMemory {
			j.err = j.matrix.hold(given)
		} else if j.err = room.Acquire(context.Background(), min(j.size, concurrentBytes)); j.err == nil {
			j.err = r.readMatrix(j.matrix)
			room.Release(min(j.size, concurrentBytes))
		}
		if j.matrix.Reused {
			step.Add(float64(j.size))
		}
	})

	matrices, faults := make([][]*Matrix, len(sources)), make([]error, len(sources))
	for _, j := range jobs {
		if j.same != nil {
			j.matrix.shareFile(j.same.matrix)
			j.err = j.same.err
		}
		if j.err == nil {
			matrices[j.study] = append(matrices[j.study], j.matrix)
		}
		faults[j.study] = errors.Join(faults[j.study], j.err)
	}
	return matrices, faults
}

// readAlike reports whether two assays need one file parsed only once.
func readAlike(a, b config.Assay) bool {
	return a.Path == b.Path && reflect.DeepEqual(matrixOptions(a), matrixOptions(b))
}

func matrixOptions(spec config.Assay) matrix.Options {
	return matrix.Options{
		Options: table.Options{Sheet: spec.Sheet, Decimal: spec.Decimal},
		Value:   spec.Value, SampleSheet: spec.SampleSheet, ID: spec.ID, NA: spec.NA,
	}
}

func (m *Matrix) shareFile(other *Matrix) {
	m.file = other.file
	m.values = other.values
	m.content = other.content
	m.Reused = other.Reused
}

// sizeOnDisk adds up a matrix's files. Whatever is wrong with them shows when they are read.
func sizeOnDisk(spec config.Assay) (bytes int64) {
	paths := []string{spec.Path}
	if info, err := os.Stat(spec.Path); err == nil && info.IsDir() {
		paths, _ = matrix.Files(spec.Path, matrix.Options{SampleSheet: spec.SampleSheet})
	}
	for _, path := range paths {
		file, _ := table.Locate(path)
		if info, err := os.Stat(file); err == nil {
			bytes += info.Size()
		}
	}
	return bytes
}

func (r *Reader) readMatrix(m *Matrix) error {
	spec := m.Spec
	options := matrixOptions(spec)
	options.Limits = r.limits
	paths, err := matrix.Files(spec.Path, options)
	if err != nil {
		return fault.Mark(err)
	}
	sums := make([]string, len(paths))
	for i, path := range paths {
		if sums[i], err = r.checksum(path); err != nil {
			return err
		}
	}
	_, member := table.Locate(spec.Path)
	m.content = cache.NewKey("matrix", sums, member, options.Options, options.Value, options.ID, options.NA)
	m.file, m.values, m.Reused, err = cache.Fetch(r.store, m.content, func() (file, []float64, error) {
		read, info, err := matrix.ReadFile(spec.Path, options)
		if err != nil {
			return file{}, nil, fault.Mark(err)
		}
		return describeFile(read, info), read.Values, nil
	})
	return err
}

// List reads a file with one id a line.
func (r *Reader) List(path string) ([]string, error) {
	if _, err := r.checksum(path); err != nil {
		return nil, err
	}
	ids, err := table.ReadList(path, r.options("", ""))
	return ids, fault.Mark(err)
}

// Weights reads a table of genes and their weights.
func (r *Reader) Weights(path string) ([]string, []float64, error) {
	if _, err := r.checksum(path); err != nil {
		return nil, nil, err
	}
	ids, weights, err := table.ReadWeights(path, r.options("", ""))
	return ids, weights, fault.Mark(err)
}
