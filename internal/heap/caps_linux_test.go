package heap

import (
	"io/fs"
	"slices"
	"testing"
	"testing/fstest"
)

func mockSystem(t *testing.T, files map[string]string) {
	mock := fstest.MapFS{"proc/self/status": {Data: []byte("RssAnon:\t  1024 kB\n")}}
	for name, text := range files {
		mock[name] = &fstest.MapFile{Data: []byte(text)}
	}
	replace(t, &system, fs.FS(mock))
}

// The layouts are those of cgroups(7) and proc_pid_mountinfo(5).
func TestControlGroups(t *testing.T) {
	const version2 = "30 23 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw\n"
	for name, test := range map[string]struct {
		files map[string]string
		want  []int64
	}{
		"a job's step, capped above": {map[string]string{
			"proc/self/cgroup": "0::/job/step\n", "proc/self/mountinfo": version2,
			"sys/fs/cgroup/job/step/memory.max": "max\n", "sys/fs/cgroup/job/memory.max": "4000\n", "sys/fs/cgroup/other/memory.max": "1\n",
		}, []int64{4000}},
		"a container with its own namespace": {map[string]string{
			"proc/self/cgroup": "0::/\n", "proc/self/mountinfo": version2, "sys/fs/cgroup/memory.max": "3000\n",
		}, []int64{3000}},
		"version 1, partly mounted": {map[string]string{
			"proc/self/cgroup":                           "5:cpu:/elsewhere\n4:blkio,memory:/docker/abc\n0::/\n",
			"proc/self/mountinfo":                        "36 32 0:33 /docker/abc /sys/fs/cgroup/memory rw - cgroup cgroup rw,blkio,memory\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "2000\n",
		}, []int64{2000}},
		"version 1, no cap": {map[string]string{
			"proc/self/cgroup": "4:memory:/\n", "proc/self/mountinfo": "36 32 0:33 / /m rw - cgroup cgroup rw,memory\n",
			"m/memory.limit_in_bytes": "9223372036854771712\n",
			"m/memory.stat":           "hierarchical_memory_limit 9223372036854771712\n",
		}, nil},
		"version 1, capped above what is mounted": {map[string]string{
			"proc/self/cgroup":        "4:memory:/pod/abc\n",
			"proc/self/mountinfo":     "36 32 0:33 /pod/abc /m rw - cgroup cgroup rw,memory\n",
			"m/memory.limit_in_bytes": "9223372036854771712\n",
			"m/memory.stat":           "rss 10\nhierarchical_memory_limit 5000\nhierarchical_memsw_limit 7000\n",
		}, []int64{5000}},
		"no /proc": {},
	} {
		mockSystem(t, test.files)
		var got []int64
		for _, l := range controlGroups() {
			got = append(got, l.size)
		}
		if !slices.Equal(got, test.want) {
			t.Errorf("%s: the caps are %v, want %v", name, got, test.want)
		}
	}
}

func TestOthersInTheGroupCountButCachedFilesDoNot(t *testing.T) {
	for version, files := range map[int]map[string]string{
		1: {
			"proc/self/cgroup":    "4:memory:/\n",
			"proc/self/mountinfo": "36 32 0:33 / /c rw - cgroup cgroup rw,memory\n",
			"c/memory.stat": "rss 7\nshmem 500000000\nhierarchical_memory_limit 9000000000\n" +
				"total_cache 5000000000\ntotal_rss 2000000000\ntotal_shmem 1000000000\n",
		},
		2: {
			"proc/self/cgroup":    "0::/\n",
			"proc/self/mountinfo": "30 23 0:26 / /c rw - cgroup2 cgroup2 rw\n",
			"c/memory.max":        "9000000000\n",
			"c/memory.stat":       "anon 2000000000\nfile 5000000000\nshmem 1000000000\n",
		},
	} {
		mockSystem(t, files)
		if others := tightest(controlGroups(), 0).used - held(); others < 2.99e9 || others > 3.01e9 {
			t.Errorf("under version %d others use %d bytes, want 3e9", version, others)
		}
	}
}
