package main

import (
	"os"
	"strconv"
	"strings"
)

// freeMemory returns the bytes that this process can still take, or 0 if the system does not say.
func freeMemory() (free int64) {
	info, _ := os.ReadFile("/proc/meminfo") // absent outside Linux
	if _, rest, ok := strings.Cut(string(info), "MemAvailable:"); ok {
		number, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
		kibibytes, _ := strconv.ParseInt(number, 10, 64)
		free = kibibytes << 10
	}
	group, _ := os.ReadFile("/sys/fs/cgroup/memory.max")
	if limit, err := strconv.ParseInt(strings.TrimSpace(string(group)), 10, 64); err == nil && (free == 0 || limit < free) {
		return limit
	}
	return free
}
