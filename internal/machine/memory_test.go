package machine

import (
	"testing"
	"testing/fstest"
)

func TestTightestCgroupLimitWins(t *testing.T) {
	for want, files := range map[int64]map[string]string{
		9000: {},
		500: {
			"proc/self/cgroup": "0::/jobs/one\n", "sys/fs/cgroup/jobs/one/memory.max": "max\n", "sys/fs/cgroup/jobs/memory.max": "500\n",
		},
		700: {
			"proc/self/cgroup": "5:cpu:/other\n4:memory:/job\n", "sys/fs/cgroup/memory/job/memory.limit_in_bytes": "700\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "9223372036854771712\n", "sys/fs/cgroup/other/memory.max": "1\n",
		},
	} {
		root := fstest.MapFS{}
		for name, content := range files {
			root[name] = &fstest.MapFile{Data: []byte(content)}
		}
		if got := limitByCgroup(root, 9000); got != want {
			t.Errorf("got %d, want %d", got, want)
		}
	}
}
