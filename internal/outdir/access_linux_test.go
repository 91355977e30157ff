package outdir

import (
	"encoding/binary"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"
)

const (
	accessACL  = "system.posix_acl_access"
	defaultACL = "system.posix_acl_default"
)

// grant sets user::rwx, user:ID:r-x, group::---, mask::r-x, other::---, in the form of linux/posix_acl_xattr.h.
func grant(t *testing.T, path, kind string, id uint32) {
	t.Helper()
	type entry struct {
		Tag, Rights uint16
		ID          uint32
	}
	acl, err := binary.Append([]byte{2, 0, 0, 0}, binary.LittleEndian, []entry{{1, 7, 0}, {2, 5, id}, {4, 0, 0}, {0x10, 5, 0}, {0x20, 0, 0}})
	must(t, err)
	if err := unix.Setxattr(path, kind, acl, 0); err != nil {
		t.Skipf("no ACLs here: %v", err)
	}
}

// access describes who may do what with each of the named files.
func access(t *testing.T, dir string, names ...string) map[string]string {
	t.Helper()
	found := map[string]string{}
	for _, name := range names {
		info, err := os.Stat(filepath.Join(dir, name))
		must(t, err)
		user, group := owner(info)
		found[name] = fmt.Sprint(info.Mode(), user, group)
		for _, attribute := range []string{accessACL, defaultACL, "user.project"} {
			value := make([]byte, 256)
			size, _ := unix.Getxattr(filepath.Join(dir, name), attribute, value)
			found[name] += fmt.Sprintf(" %x;", value[:max(size, 0)])
		}
	}
	return found
}

// shared gives each part of a used folder other permissions.
func shared(t *testing.T) string {
	dir := used(t)
	must(t, os.Remove(filepath.Join(dir, "imputed/mine.tsv"))) // so that only results keep that folder
	for id, name := range []string{".", "imputed", "a.tsv", manifestName} {
		grant(t, filepath.Join(dir, name), accessACL, uint32(1001+id))
		_ = unix.Setxattr(filepath.Join(dir, name), "user.project", []byte(name), 0) // not on every file system
	}
	grant(t, dir, defaultACL, 2001)
	grant(t, filepath.Join(dir, "imputed"), defaultACL, 2002)
	_ = os.Chown(filepath.Join(dir, "imputed"), -1, 3001) // only root may
	must(t, os.Chmod(filepath.Join(dir, "imputed"), 0o750|os.ModeSetgid))
	must(t, os.Chmod(filepath.Join(dir, "imputed/x.tsv"), 0o600))
	return dir
}

var lasting = []string{".", "imputed", "empty", "a.tsv", "imputed/x.tsv", manifestName}

func TestPermissionsSurviveARun(t *testing.T) {
	eachRoute(t, func(t *testing.T, atomic bool) {
		dir := shared(t)
		before := access(t, dir, lasting...)
		former, err := os.Stat(dir)
		must(t, err)
		must(t, stage(t, dir, later.with(tree{"imputed/y.tsv": ""})).Commit())
		if after := access(t, dir, lasting...); !maps.Equal(before, after) || isFile(dir, former) == atomic {
			t.Errorf("before\n%v\nafter\n%v", before, after)
		}
		for _, name := range []string{"fresh.tsv", "imputed/y.tsv"} {
			plant(t, dir, tree{name + ".by hand": ""})
			if got := access(t, dir, name, name+".by hand"); got[name] != got[name+".by hand"] {
				t.Errorf("a new file did not inherit from its folder: %v", got)
			}
		}
	})
}

func TestPermissionsSurviveAKill(t *testing.T) {
	eachRoute(t, func(t *testing.T, _ bool) {
		for point, killed := 0, true; killed; point++ {
			dir := shared(t)
			before, folder := access(t, dir, lasting...), stage(t, dir, later)
			killed = killAt(point, func() { _ = folder.Commit() })
			stage(t, dir, nil).Abandon()
			if after := access(t, dir, lasting...); !maps.Equal(before, after) {
				t.Fatalf("killed at step %d: before\n%v\nafter\n%v", point, before, after)
			}
		}
	})
}

func TestPermissionsSurviveWriteFile(t *testing.T) {
	dir := shared(t)
	before := access(t, dir, "a.tsv", "imputed/x.tsv")
	for name := range before {
		must(t, WriteFile(filepath.Join(dir, name), writing("new", nil)))
	}
	if after := access(t, dir, "a.tsv", "imputed/x.tsv"); !maps.Equal(before, after) {
		t.Errorf("before\n%v\nafter\n%v", before, after)
	}
}
