package memory

import (
	"io/fs"
	"math"
	"os"
	"path"
	"reflect"
	"strconv"
	"strings"
	"sync"
	"syscall"
)

// arena is the piece of address space that Go's heap reserves at a time.
const arena = 64 << 20

var (
	ownGroup = sync.OnceValue(func() int64 { return groupCap(os.DirFS("/")) })
	// inHeap is an object at whose address the heap can be found.
	inHeap = sync.OnceValue(func() *[64]byte { return new([64]byte) })
)

func room() (int64, bool) {
	const program = 32 << 20 // its code, as far as it is run
	most := ownGroup() - program
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_AS, &limit) == nil && limit.Cur < math.MaxInt64 {
		if maps, err := os.ReadFile("/proc/self/maps"); err == nil {
			most = min(most, read(totalBytes)+heapCanGrow(string(maps), uint64(reflect.ValueOf(inHeap()).Pointer()), int64(limit.Cur)))
		}
	}
	return most, most < math.MaxInt64/2
}

// heapCanGrow returns by how much the heap at an address can: over what it has reserved and not
// used, and over the whole arenas that the limit has room for. maps is as in proc_pid_maps(5).
func heapCanGrow(maps string, heap uint64, limit int64) (bytes int64) {
	const reserve = 16 << 20 // for the stack of a new thread, and the runtime's own tables
	var taken int64
	for line := range strings.Lines(maps) {
		span, rest, _ := strings.Cut(line, " ")
		first, last, _ := strings.Cut(span, "-")
		from, _ := strconv.ParseUint(first, 16, 64)
		to, _ := strconv.ParseUint(last, 16, 64)
		taken += int64(to - from)
		switch {
		case heap < from || heap >= to:
		case strings.HasPrefix(rest, "---"):
			bytes, heap = int64(to-from), 0
		default:
			heap = to // on to the mapping that adjoins it
		}
	}
	return bytes + max(limit-taken-reserve, 0)/arena*arena
}

// groupCap returns the least cap on the process's control group and those above it, in either version of cgroups(7).
func groupCap(root fs.FS) int64 {
	least := int64(math.MaxInt64)
	groups, _ := fs.ReadFile(root, "proc/self/cgroup") // without it there is no cap
	for line := range strings.Lines(string(groups)) {
		_, line, _ = strings.Cut(strings.TrimSpace(line), ":")
		controller, group, _ := strings.Cut(line, ":")
		file := map[string]string{"": "memory.max", "memory": "memory.limit_in_bytes"}[controller]
		for group = path.Clean("/" + group); file != ""; group = path.Dir(group) {
			text, _ := fs.ReadFile(root, path.Join("sys/fs/cgroup", controller, group, file))
			if bytes, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil {
				least = min(least, bytes)
			}
			if group == "/" {
				break
			}
		}
	}
	return least
}
