package memory

import (
	"math"
	"testing"
	"testing/fstest"
)

func TestTheHeapGrowsByWhatItReservedAndByWholeArenas(t *testing.T) {
	// 16 MB of code; a heap of 8 and 4 MB, with 52 reserved; 100 MB reserved by others. That is 180.
	const maps = `00400000-01400000 r-xp 00000000 00:00 0 /bin/snell
c000000000-c000800000 rw-p 00000000 00:00 0
c000800000-c000c00000 rw-p 00000000 00:00 0
c000c00000-c004000000 ---p 00000000 00:00 0
7f0000000000-7f0006400000 ---p 00000000 00:00 0
`
	for limit, want := range map[int64]int64{100: 52, 259: 52, 260: 116, 330: 180} {
		if got := heapCanGrow(maps, 0xc000001000, limit<<20); got != want<<20 {
			t.Errorf("under %d MB it can grow by %d, want %d", limit, got>>20, want)
		}
	}
}

func TestTheLeastCapOfAnyGroupAboveHolds(t *testing.T) {
	file := func(text string) *fstest.MapFile { return &fstest.MapFile{Data: []byte(text + "\n")} }
	for want, root := range map[int64]fstest.MapFS{
		500: {"proc/self/cgroup": file("0::/a/b"), "sys/fs/cgroup/a/b/memory.max": file("max"),
			"sys/fs/cgroup/a/memory.max": file("500"), "sys/fs/cgroup/memory.max": file("900")},
		700:           {"proc/self/cgroup": file("3:cpu:/x\n2:memory:/docker/1"), "sys/fs/cgroup/memory/memory.limit_in_bytes": file("700")},
		math.MaxInt64: {},
	} {
		if got := groupCap(root); got != want {
			t.Errorf("the cap is %d, want %d", got, want)
		}
	}
}
