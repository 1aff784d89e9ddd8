package search_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/surebound/surebound/qap"
	"github.com/surebound/surebound/qap/search"
)

// A search is split into jobs, which could run on different machines.
func ExampleMerge() {
	ctx := context.Background()
	folder, _ := os.MkdirTemp("", "jobs")
	defer os.RemoveAll(folder)
	q, _ := qap.Taillard(10)
	top, err := search.Solve(ctx, q, search.Options{Relaxation: qap.GilmoreLawler, Branch: true, Jobs: folder, Split: 4})
	if err != nil {
		log.Fatal(err)
	}
	for job := 1; job <= top.Jobs; job++ {
		if _, err := search.RunJob(ctx, q, filepath.Join(folder, fmt.Sprint(job, ".job")), search.Options{}); err != nil {
			log.Fatal(err)
		}
	}
	r, _, err := search.Merge(ctx, q, folder)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(top.Optimal(), r.Optimal(), r.Optimum)
	// Output: false true [135028, 135028]
}
