package audit

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// Shard is part Index, counted from 1, of Count parts of a table. The zero value is the whole.
type Shard struct{ Index, Count int }

// ParseShard reads "I/N". Part 0 is part N, so that a count from 0 covers the table too.
func ParseShard(text string) (Shard, error) {
	left, right, _ := strings.Cut(text, "/")
	index, errIndex := strconv.Atoi(strings.TrimSpace(left))
	count, errCount := strconv.Atoi(strings.TrimSpace(right))
	if errIndex != nil || errCount != nil || count < 1 || index < 0 || index > count {
		return Shard{}, errors.New("expected I/N with I from 1 to N, such as 3/8")
	}
	if index == 0 {
		index = count
	}
	return Shard{index, count}, nil
}

// SlurmShard returns the part for a task of a Slurm array, and the whole outside one.
func SlurmShard(getenv func(string) string) (Shard, error) {
	if getenv("SLURM_ARRAY_TASK_ID") == "" {
		return Shard{}, nil
	}
	var faults error
	number := func(name string, fallback int) int {
		text := getenv("SLURM_ARRAY_TASK_" + name)
		if text == "" {
			return fallback
		}
		n, err := strconv.ParseInt(text, 10, 31)
		faults = errors.Join(faults, err)
		return int(n)
	}
	id, count, step := number("ID", 0), number("COUNT", 0), max(1, number("STEP", 1))
	first := number("MIN", 0)
	last := number("MAX", first+(count-1)*step)
	if getenv("SLURM_ARRAY_TASK_MIN") == "" && getenv("SLURM_ARRAY_TASK_MAX") == "" && count > 0 {
		return ParseShard(fmt.Sprintf("%d/%d", id, count))
	}
	if faults != nil || id < first || id > last || (id-first)%step != 0 || count != 0 && (last-first)/step+1 != count {
		return Shard{}, errors.New("the tasks of this Slurm array are not evenly spaced, so give --shard I/N")
	}
	return Shard{(id-first)/step + 1, (last-first)/step + 1}, nil
}

// pick deals the instances out in turn, so that the rows of one stay together. It
// looks at the claims alone: every machine must deal alike.
func (s Shard) pick(rows []*Row) (picked []*Row) {
	turn := map[string]int{}
	for _, row := range rows {
		name := stem(row.Statement["file"]) + "\n" + row.Statement["index"]
		if _, ok := turn[name]; !ok {
			turn[name] = len(turn)
		}
		if s.Count == 0 || turn[name]%s.Count == s.Index-1 {
			picked = append(picked, row)
		}
	}
	return picked
}
