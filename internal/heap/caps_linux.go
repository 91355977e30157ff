package heap

import (
	"io/fs"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
)

// system is where /proc and /sys are found. Tests replace it.
var system = os.DirFS("/")

func systemCaps() []limit {
	return slices.Concat(ulimits("self"), containers(), []limit{machine(uint64(machineMemory()))})
}

func machineMemory() int64 {
	var info syscall.Sysinfo_t
	if syscall.Sysinfo(&info) != nil {
		return unlimited
	}
	return (int64(info.Totalram) + int64(info.Totalswap)) * int64(info.Unit)
}

// ulimits cap a process's addresses, touched or not.
func ulimits(process string) (limits []limit) {
	add := func(resource int, name, field string, step int64) {
		var set syscall.Rlimit
		if syscall.Getrlimit(resource, &set) == nil && set.Cur < unlimited {
			limits = append(limits, limit{name, int64(set.Cur), func() int64 { return status(process, field) + step }, true})
		}
	}
	// The heap grows in steps, and the last one must fit too.
	add(syscall.RLIMIT_AS, "ulimit -v (which also counts 1.2 GiB of addresses that Go only sets aside)", "VmSize:", 64<<20)
	add(syscall.RLIMIT_DATA, "ulimit -d", "VmData:", 8<<20)
	return limits
}

// containers are the caps of the program's control group and of those above it, as Docker and Slurm set them.
var containers = sync.OnceValue(controlGroups)

func controlGroups() (limits []limit) {
	for _, folder := range groupFolders() {
		size := groupCap(folder)
		if size > unlimited/2 {
			continue
		}
		used := func() int64 { return held() + max(0, groupUse(folder)-resident("self")) }
		limits = append(limits, limit{name: "the container or job", size: size, used: used})
	}
	return limits
}

// groupCap is the most bytes that a control group may use.
func groupCap(folder string) int64 {
	size := int64(unlimited)
	for _, file := range []string{"memory.max", "memory.limit_in_bytes"} { // versions 2 and 1
		own, err := strconv.ParseInt(strings.TrimSpace(read(path.Join(folder, file))), 10, 64)
		if err == nil {
			size = min(size, own)
		}
	}
	// Version 1 also gives the tightest cap of the groups above, whose folders a container may not see.
	if inherited := field(read(path.Join(folder, "memory.stat")), "hierarchical_memory_limit"); inherited > 0 {
		size = min(size, inherited)
	}
	return size
}

// groupUse is the bytes that a control group uses. Cached files do not count: the kernel drops them for room.
func groupUse(folder string) int64 {
	stat := read(path.Join(folder, "memory.stat"))
	version1 := field(stat, "total_rss") + field(stat, "total_shmem")
	if version1 > 0 {
		return version1
	}
	return field(stat, "anon") + field(stat, "shmem")
}

// groupFolders lists the folders of the program's control groups, up to where they are mounted.
func groupFolders() (folders []string) {
	groups := map[string]string{} // by the type of their file system
	for line := range strings.Lines(read("proc/self/cgroup")) {
		switch parts := strings.SplitN(strings.TrimSpace(line), ":", 3); {
		case len(parts) < 3:
		case parts[1] == "":
			groups["cgroup2"] = parts[2]
		case slices.Contains(strings.Split(parts[1], ","), "memory"):
			groups["cgroup"] = parts[2]
		}
	}
	for line := range strings.Lines(read("proc/self/mountinfo")) {
		before, after, _ := strings.Cut(line, " - ")
		mount, kind := strings.Fields(before), strings.Fields(after)
		if len(mount) < 5 || len(kind) < 3 || kind[0] == "cgroup" && !strings.Contains(kind[2], "memory") {
			continue
		}
		// A container may have only its own part of the tree mounted.
		group, member := groups[kind[0]]
		if below, inside := strings.CutPrefix(group, mount[3]); member && inside && !strings.Contains(below, "..") {
			for below = path.Clean("/" + below); below != "/"; below = path.Dir(below) {
				folders = append(folders, path.Join(mount[4], below))
			}
			folders = append(folders, mount[4])
		}
	}
	return folders
}

func resident(process string) int64 { return status(process, "RssAnon:") }

func status(process, name string) int64 { return field(read("proc/"+process+"/status"), name) << 10 }

// read returns nothing for a file that this kernel does not have.
func read(name string) string {
	text, _ := fs.ReadFile(system, strings.TrimPrefix(name, "/"))
	return string(text)
}

// field is the number after name on one of the lines, or 0.
func field(lines, name string) int64 {
	for line := range strings.Lines(lines) {
		if parts := strings.Fields(line); len(parts) > 1 && parts[0] == name {
			number, _ := strconv.ParseInt(parts[1], 10, 64)
			return number
		}
	}
	return 0
}
