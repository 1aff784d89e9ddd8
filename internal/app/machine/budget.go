// Package machine finds how much memory a process can take, and holds it to that.
// It changes settings of the whole process, so it is for commands, not for libraries.
package machine

import (
	"io/fs"
	"os"
	"path"
	"strconv"
	"strings"
)

// A budget is addressShare of the free address space, less addressReserve. Freed arrays leave
// holes that larger ones cannot use, and the heap and every thread grow in large steps.
const addressShare, addressReserve = 0.6, 128 << 20

// Budget returns the bytes that work may plan to use: those asked for or, if that is
// 0, those that are free; but no more than "ulimit -v" and "ulimit -d" leave. It
// returns 0 if nothing is asked and the system, unlike Linux, does not say.
func Budget(asked int64) int64 { return budget(os.DirFS("/"), asked) }

func budget(root fs.FS, bytes int64) int64 {
	lower := func(most int64) {
		if bytes == 0 || most < bytes {
			bytes = max(most, 1)
		}
	}
	if bytes == 0 {
		if kibibytes, ok := number(root, "proc/meminfo", "MemAvailable:"); ok {
			lower(kibibytes << 10)
		}
		// A batch system limits the job's own control group, or one above it.
		for group := path.Join("/", word(root, "proc/self/cgroup", "0::")); ; group = path.Dir(group) {
			if most, ok := number(root, path.Join("sys/fs/cgroup", group, "memory.max"), ""); ok {
				lower(most)
			}
			if group == "/" {
				break
			}
		}
	}
	for allowed, used := range map[string]string{"Max address space": "VmSize:", "Max data size": "VmData:"} {
		if most, ok := number(root, "proc/self/limits", allowed); ok {
			kibibytes, _ := number(root, "proc/self/status", used)
			free := most - kibibytes<<10
			lower(int64(addressShare * float64(max(free-addressReserve, free/4))))
		}
	}
	return bytes
}

// word returns the one after a label in a file, or "".
func word(root fs.FS, name, label string) string {
	text, _ := fs.ReadFile(root, name) // absent outside Linux
	_, rest, _ := strings.Cut(string(text), label)
	for first := range strings.FieldsSeq(rest) {
		return first
	}
	return ""
}

func number(root fs.FS, name, label string) (int64, bool) {
	n, err := strconv.ParseInt(word(root, name, label), 10, 64)
	return n, err == nil
}
