package main

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/oasispipe/oasispipe/internal/cli"
	"github.com/oasispipe/oasispipe/internal/file"
	"github.com/oasispipe/oasispipe/internal/pipe"
	"github.com/oasispipe/oasispipe/pkg/filter"
	"github.com/oasispipe/oasispipe/pkg/layout"
	"github.com/oasispipe/oasispipe/pkg/layoutfile"
	"github.com/oasispipe/oasispipe/pkg/shard"
)

// numberMark stands for a shard's number in the name of the output.
const numberMark = "{}"

// takeShard is --shard.
func takeShard(r *cli.Run, options filter.Options) error {
	k, n, _ := strings.Cut(r.String("shard"), "/")
	index, errIndex := strconv.ParseInt(strings.TrimSpace(k), 10, 64)
	count, errCount := strconv.ParseInt(strings.TrimSpace(n), 10, 64)
	if errIndex != nil || errCount != nil || index < 1 || index > count || count > shard.MaxCount {
		return fmt.Errorf("--shard: %q is not K/N with K from 1 to N, such as 1/4, and N at most %d", r.String("shard"), shard.MaxCount)
	}
	return r.Filter(func(dst layout.Sink, src *layoutfile.Reader) error {
		filtered := pipe.Start(func(to layout.Sink) error { return filter.Run(to, src, options) })
		defer filtered.Close()
		return shard.Run(dst, filtered, shard.Options{Index: index, Count: count, Limits: r.Limits})
	})
}

// split is --split.
func split(r *cli.Run, options filter.Options) error {
	count := r.Int("split")
	switch {
	case r.IsSet("shard"):
		return errors.New("--split writes all shards, and cannot go with --shard")
	case !strings.Contains(r.String("output"), numberMark):
		return errors.New("--split needs -o with {} for the number of the shard, such as -o 'shard{}.ops'")
	}
	// All files are started first, so that one that cannot be is told before the work.
	files := make([]shardFile, count)
	for i := range files {
		path := strings.ReplaceAll(r.String("output"), numberMark, strconv.Itoa(i+1))
		if err := files[i].create(r, path); err != nil {
			return err
		}
	}
	src, err := r.Open(r.Args().First())
	if err != nil {
		return err
	}
	filtered := pipe.Start(func(to layout.Sink) error { return filter.Run(to, src, options) })
	defer filtered.Close()
	return shard.Split(filtered, shard.SplitOptions{Count: int64(count), Limits: r.Limits}, func(index int64, write func(layout.Sink) error) error {
		return files[index-1].fill(write)
	})
}

// A shardFile has a writer only while it is filled, since a compressor takes megabytes.
type shardFile struct {
	out     *file.Output
	options layoutfile.WriteOptions
}

func (f *shardFile) create(r *cli.Run, path string) (err error) {
	if _, _, err := layoutfile.ByName(path); err != nil {
		return file.Named(path, err)
	}
	if source, _ := file.SplitMember(r.Args().First()); file.Replaces(path, source) {
		return fmt.Errorf("%s is the input, and a shard would overwrite it; give -o another name", path)
	}
	f.options = r.OutputOptions(path, "stream")
	f.out, err = r.CreateBinary(path)
	return err
}

func (f *shardFile) fill(write func(layout.Sink) error) error {
	writer, err := layoutfile.NewWriter(context.Background(), f.out, f.options)
	if err != nil {
		return err
	}
	defer writer.Discard()
	if err := write(writer); err != nil {
		return err
	}
	return writer.Close()
}
