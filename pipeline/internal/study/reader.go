package study

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"maps"
	"os"
	"slices"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/integrate/integrate/internal/cache"
	"github.com/integrate/integrate/internal/fault"
	"github.com/integrate/integrate/internal/keys"
	"github.com/integrate/integrate/internal/parallel"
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
	// KnownAnchors, if set, tell which way round a lone anchor matrix lies.
	KnownAnchors []string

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
	sum, err := cache.SHA256(path)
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
func (r *Reader) readMatrices(c *config.Config) ([]map[string]*Matrix, []error) {
	type job struct {
		study  int
		matrix *Matrix
		size   int64
		err    error
	}
	var jobs []*job
	for i, study := range c.Studies {
		for _, name := range slices.Sorted(maps.Keys(study.Assays)) {
			j := &job{study: i, matrix: &Matrix{Assay: name, Spec: study.Assays[name]}, size: concurrentBytes}
			if info, err := os.Stat(j.matrix.Spec.Path); err == nil && !info.IsDir() {
				j.size = min(info.Size(), concurrentBytes)
			}
			jobs = append(jobs, j)
		}
	}
	step := r.log.Start("Reading "+words.Count(len(c.Studies), "study"), len(jobs))
	defer step.End()
	largestFirst := slices.SortedStableFunc(slices.Values(jobs), func(a, b *job) int { return cmp.Compare(b.size, a.size) })
	room := semaphore.NewWeighted(concurrentBytes)
	parallel.For(len(jobs), func(i int) {
		j := largestFirst[i]
		if j.err = room.Acquire(context.Background(), j.size); j.err == nil {
			j.err = r.readMatrix(j.matrix)
			room.Release(j.size)
		}
		step.Advance()
	})

	matrices, faults := make([]map[string]*Matrix, len(c.Studies)), make([]error, len(c.Studies))
	for _, j := range jobs {
		if matrices[j.study] == nil {
			matrices[j.study] = map[string]*Matrix{}
		}
		if j.err == nil {
			matrices[j.study][j.matrix.Assay] = j.matrix
		}
		faults[j.study] = errors.Join(faults[j.study], j.err)
	}
	return matrices, faults
}

func (r *Reader) readMatrix(m *Matrix) error {
	spec := m.Spec
	options := matrix.Options{Options: r.options(spec.Sheet, spec.Decimal), Value: spec.Value, SampleSheet: spec.SampleSheet}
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
	m.content = cache.NewKey("matrix", sums, options.Options, options.Value)
	m.file, m.values, m.Reused, err = cache.Fetch(r.store, m.content, func() (file, []float64, error) {
		read, info, err := matrix.ReadFile(spec.Path, options)
		if err != nil {
			return file{}, nil, fault.Mark(err)
		}
		return describeFile(read, info), read.Values, nil
	})
	return err
}
